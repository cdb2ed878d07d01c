//! Starts QEMU and follows the guest to its end.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

use super::shares::Share;
use super::{Arch, Job, Kernel, Options, cache};
use crate::guest::MARK;

const KERNEL_OPTIONS: [&str; 5] = [
    "quiet panic=-1",
    // Work that is slow under emulation.
    "mitigations=off cryptomgr.notests rodata=off norandmaps",
    // Switches off the two seconds that the kernel waits for a real C920, C930e or C922.
    "usbcore.quirks=046d:082d:g,046d:0843:g,046d:085c:g",
    // Waking a Logitech camera makes uvcvideo write its controls again, at a time no test chose.
    "usbcore.autosuspend=-1",
    MARK,
];
const CONSOLE_LINES: usize = 40;

struct Board {
    qemu: &'static [&'static str],
    kernel_options: &'static str,
}

const PC: Board = Board {
    qemu: &["qemu-system-x86_64"],
    // ACPI's routing is slow under emulation, and the timer checks fail at random on a busy host.
    kernel_options: "console=ttyS0 acpi=noirq no_timer_check tsc=reliable",
};
/// With the processor of a Raspberry Pi 4, which also runs 32-bit programs.
const ARM: Board = Board {
    qemu: &["qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a72"],
    kernel_options: "console=ttyAMA0",
};

pub fn run(kernel: &Kernel, shares: &[Share], job: &Job, options: &Options) -> Result<u8> {
    let board = if options.arch == Arch::Amd64 { PC } else { ARM };
    let mut command = command(&board, kernel, shares, job);
    command.env("PATH", cache::search_path()?);
    if options.steady {
        // One instruction is one nanosecond.
        command.args(["-icount", "shift=0,sleep=on"]);
    }
    if let Some(port) = options.forward {
        // With `restrict`, the guest can make no connection of its own.
        let network = format!("user,id=net,restrict=on,hostfwd=tcp:127.0.0.1:{port}-:{port}");
        command.args(["-netdev", &network, "-device", "virtio-net-pci,netdev=net,romfile="]);
    }
    let mut qemu = command.spawn().context("cannot start setpriv")?;
    let result = follow(&mut qemu, job, Duration::from_secs(options.timeout));
    qemu.kill()?;
    qemu.wait()?;
    result
}

fn command(board: &Board, kernel: &Kernel, shares: &[Share], job: &Job) -> Command {
    // setpriv makes QEMU end with us, however we end.
    let mut qemu = Command::new("setpriv");
    qemu.args(["--pdeathsig", "KILL"])
        .args(board.qemu)
        // A second emulated processor doubles the cost of a guest.
        .args(["-accel", "tcg", "-smp", "1", "-m", "1G"])
        .args(["-nodefaults", "-display", "none", "-no-reboot"])
        .args(["-chardev", &format!("file,id=console,path={}", escape(&job.console()))])
        .args(["-serial", "chardev:console"])
        .args(["-append", &format!("{} {}", board.kernel_options, KERNEL_OPTIONS.join(" "))])
        .arg("-kernel")
        .arg(kernel.image())
        .arg("-initrd")
        .arg(job.initrd())
        .args(["-virtfs", &virtfs("job", &job.exchange())])
        .stdin(Stdio::null());
    for share in shares {
        qemu.args(["-virtfs", &(virtfs(&share.tag, &share.host) + ",readonly=on")]);
    }
    qemu
}

fn virtfs(tag: &str, folder: &Path) -> String {
    let path = escape(folder);
    format!("local,path={path},mount_tag={tag},security_model=none,multidevs=remap")
}

/// A path as the value of one of QEMU's comma-separated options.
fn escape(path: &Path) -> String {
    path.to_string_lossy().replace(',', ",,")
}

fn follow(qemu: &mut Child, job: &Job, timeout: Duration) -> Result<u8> {
    let start = Instant::now();
    let mut output = File::open(job.output())?;
    let mut stdout = io::stdout().lock();
    loop {
        // In this order, so that nothing written just before the end is missed.
        let exited = qemu.try_wait()?.is_some();
        let status = job.status();
        io::copy(&mut output, &mut stdout)?;
        stdout.flush()?;
        if let Some(status) = status {
            return Ok(status);
        }
        if exited {
            bail!("the guest stopped before its command finished{}", console_tail(job));
        }
        if start.elapsed() > timeout {
            bail!("the guest did not finish in {timeout:?}{}", console_tail(job));
        }
        thread::sleep(Duration::from_millis(20));
    }
}

fn console_tail(job: &Job) -> String {
    let bytes = fs::read(job.console()).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.lines().collect();
    match &lines[lines.len().saturating_sub(CONSOLE_LINES)..] {
        [] => "; its console is empty".to_owned(),
        tail => format!("; its console ends with:\n{}", tail.join("\n")),
    }
}
