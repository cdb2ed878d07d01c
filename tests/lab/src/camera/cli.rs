//! The `webcam` command.

use std::fs;

use anyhow::{Context, Result};
use clap::ArgAction;
use clap::builder::BoolishValueParser;

use super::{Order, Port, built_in, server};

/// An emulated USB webcam for the real uvcvideo driver. Ports are 0 to 3.
#[derive(clap::Parser)]
#[command(name = "webcam")]
pub enum Verb {
    /// Attach a camera, and print its capture node once udev is done
    Plug {
        /// A camera file, or the name of one of the lab's own
        camera: String,
        /// Where to plug it
        #[arg(default_value_t = 0)]
        port: u8,
        /// A serial number in place of the file's
        serial: Option<String>,
    },
    /// Pull the cable
    Unplug {
        /// The camera's port
        #[arg(default_value_t = 0)]
        port: u8,
    },
    /// Drop every value to its default, without notice to the driver
    Forget {
        /// The camera's port
        #[arg(default_value_t = 0)]
        port: u8,
    },
    /// Print what the camera itself holds
    Value {
        /// The control's name in the camera file
        control: String,
        /// The camera's port
        #[arg(default_value_t = 0)]
        port: u8,
    },
    /// Leave control transfers unanswered, or answer them again
    Hang {
        /// `on` or `off`
        #[arg(action = ArgAction::Set, value_parser = BoolishValueParser::new())]
        hangs: bool,
        /// The camera's port
        #[arg(default_value_t = 0)]
        port: u8,
    },
    /// Be the camera; `plug` starts this
    #[command(hide = true)]
    Serve {
        /// The camera's port
        port: u8,
    },
}

impl Verb {
    /// Carries out the command.
    pub fn run(self) -> Result<()> {
        match self {
            Self::Plug { camera, port, serial } => plug(&camera, Port::new(port)?, serial),
            Self::Unplug { port } => Port::new(port)?.unplug(),
            Self::Forget { port } => Port::new(port)?.order(Order::Forget),
            Self::Value { control, port } => {
                println!("{}", Port::new(port)?.value(&control)?);
                Ok(())
            }
            Self::Hang { hangs, port } => Port::new(port)?.order(Order::Hang { hangs }),
            Self::Serve { port } => server::serve(Port::new(port)?),
        }
    }
}

fn plug(camera: &str, port: Port, serial: Option<String>) -> Result<()> {
    let text = match built_in(camera) {
        Some(text) => text,
        None => fs::read_to_string(camera).with_context(|| format!("cannot read {camera}"))?,
    };
    let mut spec: toml::Table = text.parse()?;
    spec.extend(serial.map(|serial| ("serial".to_owned(), serial.into())));
    match port.plug(&spec)? {
        Some(node) => println!("{node}"),
        None => eprintln!("webcam: the camera unplugged itself"),
    }
    Ok(())
}
