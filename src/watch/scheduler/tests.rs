use super::*;

/// A scheduler with a camera and other programs played around it, and a clock that is only a number.
struct World {
    scheduler: Scheduler,
    reapply: Reapply,
    now: Instant,
    users: u32,
    is_streaming: bool,
    is_blind: bool,
    is_wrong: bool,
    has_event: bool,
    is_holding: bool,
    steps: Vec<Step>,
}

impl World {
    fn plugged(reapply: Reapply, is_blind: bool) -> Self {
        let now = Instant::now();
        let (scheduler, steps) = (Scheduler::new(Trigger::Plug, now), Vec::new());
        let mut world = Self {
            scheduler,
            reapply,
            now,
            steps,
            is_blind,
            users: 0,
            is_streaming: false,
            is_wrong: false,
            has_event: false,
            is_holding: false,
        };
        assert_eq!(world.runs_within(1000), [Trigger::Plug]);
        world
    }

    fn handle(&mut self, event: Event) {
        self.scheduler.handle(event, self.now);
    }

    fn open(&mut self) {
        self.users += 1;
        self.handle(Event::Opened);
    }

    fn close(&mut self) {
        self.users -= 1;
        self.handle(Event::Closed { could_write: true });
    }

    fn overwrite(&mut self) {
        (self.is_wrong, self.has_event) = (true, self.is_holding);
    }

    /// Does what a worker would, and echoes its own opens and closes as inotify does.
    fn runs_within(&mut self, milliseconds: u64) -> Vec<Trigger> {
        let (end, mut runs) = (self.now + Duration::from_millis(milliseconds), Vec::new());
        loop {
            let step = self.scheduler.step(self.now);
            let (was_holding, mut is_own_open) = (self.is_holding, false);
            match step {
                Step::Wait(Some(until)) if until <= end => self.now = until,
                Step::Wait(_) => break,
                Step::Run(trigger) => {
                    let has_written =
                        std::mem::take(&mut self.is_wrong) || trigger != Trigger::Drift;
                    runs.extend(has_written.then_some(trigger));
                    self.handle(Event::Ran { trigger, reapply: self.reapply, has_written });
                    self.handle(Event::Opened);
                    self.handle(Event::Closed { could_write: false });
                }
                Step::Probe => {
                    (is_own_open, self.is_holding) =
                        (!was_holding, self.users > 0 && !self.is_blind);
                    let in_use = NodeState::InUse {
                        is_streaming: self.is_streaming,
                        has_drifted: std::mem::take(&mut self.has_event),
                    };
                    let otherwise =
                        if self.is_blind { NodeState::Unobservable } else { NodeState::Unused };
                    self.handle(Event::Probed(if self.is_holding { in_use } else { otherwise }));
                }
                Step::CloseProbe => self.is_holding = false,
                Step::LogBackoff => {}
            }
            if is_own_open {
                self.handle(Event::Opened);
            }
            if (was_holding || is_own_open) && !self.is_holding {
                self.handle(Event::Closed { could_write: false });
            }
            self.steps.push(step);
            assert!(self.steps.len() < 100_000, "the scheduler never rests");
        }
        self.now = end;
        runs
    }

    fn is_at_rest(&mut self) -> bool {
        !self.is_holding && self.scheduler.step(self.now) == Step::Wait(None)
    }
}

#[test]
fn a_stream_is_noticed_within_a_second_however_long_after_the_open() {
    let mut world = World::plugged(Reapply::OnStream, false);
    assert!(world.is_at_rest());
    world.open();
    assert_eq!(world.runs_within(3_600_000), []);
    for _ in 0..2 {
        world.is_streaming = true;
        assert_eq!(world.runs_within(500), [Trigger::Stream]);
        world.is_streaming = false;
        assert_eq!(world.runs_within(200), []);
    }
    world.close();
    assert_eq!(world.runs_within(1000), []);
    assert!(world.is_at_rest());
}

#[test]
fn what_a_person_tunes_during_a_stream_is_left_alone() {
    let mut world = World::plugged(Reapply::OnStream, false);
    world.open();
    world.is_streaming = true;
    assert_eq!(world.runs_within(1000), [Trigger::Stream]);
    world.open();
    world.overwrite();
    world.close();
    assert_eq!(world.runs_within(60_000), []);
}

#[test]
fn on_plug_never_looks_and_still_follows_a_resume() {
    let mut world = World::plugged(Reapply::OnPlug, false);
    world.open();
    world.is_streaming = true;
    world.handle(Event::Due(Trigger::Resume));
    assert_eq!(world.runs_within(5000), [Trigger::Resume]);
    assert!(!world.steps.contains(&Step::Probe) && world.is_at_rest());
}

#[test]
fn opens_and_closes_that_the_kernel_merged_neither_hide_a_user_nor_keep_us_awake() {
    let mut world = World::plugged(Reapply::OnStream, false);
    world.open();
    world.users += 1;
    world.close();
    world.is_streaming = true;
    assert_eq!(world.runs_within(1000), [Trigger::Stream]);
    world.open();
    world.users -= 1;
    world.close();
    world.runs_within(1000);
    assert!(world.is_at_rest());
}

#[test]
fn always_mends_during_use_and_after_a_close_and_then_rests() {
    let mut world = World::plugged(Reapply::Always, false);
    world.open();
    world.overwrite();
    world.close();
    assert_eq!(world.runs_within(300), [Trigger::Drift]);
    assert!(world.is_at_rest());
    world.open();
    world.runs_within(1000);
    world.overwrite();
    assert_eq!(world.runs_within(300), [Trigger::Drift]);
    assert_eq!(world.runs_within(60_000), []);
}

#[test]
fn always_backs_off_from_a_program_that_insists_says_so_once_and_mends_when_it_ends() {
    let mut world = World::plugged(Reapply::Always, false);
    world.open();
    let mut drift_writes = 0;
    for _ in 0..600 {
        if !world.is_wrong {
            world.overwrite();
        }
        drift_writes += world.runs_within(200).len();
    }
    assert!(
        (FIGHT_WRITES..=FIGHT_WRITES + 6).contains(&drift_writes),
        "{drift_writes} writes in two minutes"
    );
    assert_eq!(world.steps.iter().filter(|step| **step == Step::LogBackoff).count(), 1);
    world.close();
    assert_eq!(world.runs_within(3000), [Trigger::Drift]);
}

#[test]
fn on_a_sub_device_a_long_open_counts_as_a_stream_and_a_short_one_does_not() {
    let mut world = World::plugged(Reapply::OnStream, true);
    world.open();
    world.runs_within(200);
    world.close();
    assert_eq!(world.runs_within(5000), []);
    world.open();
    assert_eq!(world.runs_within(60_000), [Trigger::Stream]);
    assert!(world.is_at_rest());
}

#[test]
fn a_run_that_writes_everything_stands_for_the_others_that_are_due() {
    let mut world = World::plugged(Reapply::OnStream, false);
    [Trigger::Edit, Trigger::SystemRun, Trigger::Stream]
        .into_iter()
        .for_each(|trigger| world.handle(Event::Due(trigger)));
    assert_eq!(world.runs_within(1000), [Trigger::SystemRun]);
}
