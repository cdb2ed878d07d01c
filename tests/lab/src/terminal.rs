use std::sync::atomic::{AtomicU32, Ordering};

use crate::guest::{sh, wait};

/// A command in a real terminal: a pane of a tmux server of its own, which ends on drop.
pub struct Terminal {
    tmux: String,
}

impl Terminal {
    /// When `command` ends, the pane shows `status N`, and `modes kept` if they are as before.
    #[track_caller]
    pub fn run(command: &str, columns: u16, rows: u16) -> Self {
        static SERVERS: AtomicU32 = AtomicU32::new(0);
        let server = SERVERS.fetch_add(1, Ordering::Relaxed);
        let socket = format!("/tmp/tmux-{}-{server}", std::process::id());
        let terminal = Self { tmux: format!("LANG=C.UTF-8 tmux -u -f /dev/null -S {socket}") };
        let script = format!(
            "modes=$(stty -g); {command}; status=$?; [ \"$(stty -g)\" != \"$modes\" ] || echo modes kept; \
             echo status $status; exec sleep 3600"
        );
        let script = shlex::try_quote(&script).expect("a command has no NUL");
        terminal.tmux(&format!(
            "set -s escape-time 0 \\; set -g status off \\; new-session -d -x {columns} -y {rows} sh -c {script}"
        ));
        terminal
    }

    /// Runs any tmux command on it, and returns what that prints.
    #[track_caller]
    pub fn tmux(&self, arguments: &str) -> String {
        sh(&format!("{} {arguments}", self.tmux))
    }

    /// Presses keys, by tmux's names for them.
    #[track_caller]
    pub fn press(&self, keys: &str) {
        self.tmux(&format!("send-keys {keys}"));
    }

    /// The text on the screen.
    pub fn screen(&self) -> String {
        self.tmux("capture-pane -p")
    }

    /// The screen with its colours, as escape sequences.
    pub fn coloured_screen(&self) -> String {
        self.tmux("capture-pane -p -e -N")
    }

    /// Waits until `text` is on the screen. Panics with the screen after 30 seconds.
    #[track_caller]
    pub fn await_text(&self, text: &str) {
        if let Err(error) = wait(text, || self.screen().contains(text)) {
            panic!("{error}\n{}", self.screen());
        }
    }

    /// Moves `tune`'s selection down to a control.
    #[track_caller]
    pub fn select(&self, control: &str) {
        self.await_text("›");
        let screen = self.screen();
        let rows: Vec<_> = screen.lines().filter(|line| !line.contains(" controls  ")).collect();
        let row = |text: &str| rows.iter().position(|line| line.contains(text));
        let Some((from, to)) = row("›").zip(row(&format!("{control} "))) else {
            panic!("{control} is not on the screen\n{screen}");
        };
        let key = if to < from { "Up " } else { "Down " };
        self.press(&key.repeat(from.abs_diff(to)));
    }

    /// The process that the command runs as.
    pub fn process(&self) -> u32 {
        let shell = self.tmux("display -p '#{pane_pid}'");
        let child = sh(&format!("pgrep -P {}", shell.trim()));
        child.trim().parse().expect("the pane's shell has one child")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let shell = self.tmux("display -p '#{pane_pid}'");
        self.tmux("kill-server");
        // The command holds its camera until it has seen the hang-up.
        let is_over =
            || sh(&format!("ps -o stat= -s {} | grep -v Z || :", shell.trim())).is_empty();
        let _ = wait("the terminal's command to end", is_over);
    }
}
