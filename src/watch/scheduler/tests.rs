use proptest::prelude::*;

use super::*;
use crate::testing::seeded;
use crate::watch::drift::FIGHT_RESTORES;

const GAIN: Id = Id(0x0098_0913);
const RUN_TIME: Duration = Duration::from_millis(20);

/// A scheduler with a camera and other programs played around it, and a clock that is a number.
#[derive(Debug)]
struct World {
    scheduler: Scheduler,
    reapply: Reapply,
    now: Instant,
    is_observable: bool,
    users: u32,
    has_record_priority: bool,
    is_streaming: bool,
    is_start_unseen: bool,
    is_not_ready: bool,
    is_wrong: bool,
    is_change_unseen: bool,
    is_probe_open: bool,
    run: Option<(Instant, Trigger)>,
    steps: Vec<Step>,
}

impl World {
    fn plugged(reapply: Reapply, is_observable: bool) -> Self {
        let mut world = Self {
            scheduler: Scheduler::new(false),
            reapply,
            now: Instant::now(),
            is_observable,
            users: 0,
            has_record_priority: false,
            is_streaming: false,
            is_start_unseen: false,
            is_not_ready: false,
            is_wrong: false,
            is_change_unseen: false,
            is_probe_open: false,
            run: None,
            steps: Vec::new(),
        };
        world.handle(Event::Due(Trigger::Plug));
        world.handle(Event::Wants(Some(reapply)));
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
        if self.users == 0 {
            (self.is_streaming, self.has_record_priority) = (false, false);
        }
        self.handle(Event::Closed { could_write: true });
    }

    fn start_stream(&mut self) {
        (self.is_streaming, self.is_start_unseen) = (true, true);
        self.wake();
    }

    fn overwrite(&mut self) {
        (self.is_wrong, self.is_change_unseen) = (true, true);
        self.wake();
    }

    fn wake(&mut self) {
        if self.is_probe_open {
            self.probe();
        }
    }

    fn probe(&mut self) {
        let is_new = !std::mem::replace(&mut self.is_probe_open, true);
        if self.is_observable && std::mem::take(&mut self.is_change_unseen) {
            let is_enforced = self.reapply == Reapply::Always;
            self.handle(Event::Written { id: GAIN, is_wanted: false, is_enforced });
        }
        let streams = match (self.is_streaming, std::mem::take(&mut self.is_start_unseen) || is_new)
        {
            (false, _) => Streams::SomeOff,
            (true, true) => Streams::Started,
            (true, false) => Streams::AllOn,
        };
        self.handle(Event::Probed(match self.users > 0 || self.run.is_some() {
            _ if !self.is_observable => Usage::Unobservable,
            true => Usage::InUse { streams, has_record_priority: self.has_record_priority },
            false => Usage::Unused,
        }));
    }

    /// Does what a worker would, and gives the runs that wrote or were locked out.
    fn runs_within(&mut self, milliseconds: u64) -> Vec<Trigger> {
        let (end, mut runs) = (self.now + Duration::from_millis(milliseconds), Vec::new());
        for steps_at_once in 0.. {
            assert!(steps_at_once < 100 + 3 * milliseconds, "the scheduler never waits");
            match self.scheduler.step(self.now) {
                Step::Wait(until) => {
                    let next = until.into_iter().chain(self.run.map(|(end, _)| end)).min();
                    let Some(next) = next.filter(|next| *next <= end) else { break };
                    self.now = next;
                    runs.extend(self.finish_run());
                }
                step => {
                    match step {
                        Step::Probe { .. } => self.probe(),
                        Step::CloseProbe => self.is_probe_open = false,
                        Step::Run(trigger, _) => {
                            assert_eq!(self.run.replace((self.now + RUN_TIME, trigger)), None);
                            self.handle(Event::Opened);
                        }
                        _ => {}
                    }
                    self.steps.push(step);
                }
            }
        }
        self.now = end;
        runs
    }

    fn finish_run(&mut self) -> Option<Trigger> {
        let (_, trigger) = self.run.take_if(|(end, _)| *end <= self.now)?;
        let tries = self.is_wrong || trigger != Trigger::Drift;
        let was_locked_out = tries && self.has_record_priority;
        self.is_wrong &= was_locked_out;
        self.handle(Event::Closed { could_write: false });
        let not_ready = self.is_not_ready.then_some(Obstacle::NotReady);
        let obstacle = was_locked_out.then_some(Obstacle::RecordPriority).or(not_ready);
        self.handle(Event::Ran { has_written: tries && !was_locked_out, obstacle });
        tries.then_some(trigger)
    }

    fn is_at_rest(&mut self) -> bool {
        !self.is_probe_open
            && self.run.is_none()
            && self.scheduler.step(self.now) == Step::Wait(None)
    }

    /// Whether the last run was told that the program, and that a person, changed the gain.
    fn last_overrides(&self) -> (bool, bool) {
        let runs = self.steps.iter().rev().find_map(|step| match step {
            Step::Run(_, overrides) => Some(overrides),
            _ => None,
        });
        runs.map(|all| (all.by_program.contains(&GAIN), all.tuned.contains(&GAIN))).unwrap()
    }
}

#[test]
fn each_start_is_served_at_once_and_repeated_twice_however_long_after_the_open() {
    let mut world = World::plugged(Reapply::OnStream, true);
    assert!(world.is_at_rest());
    world.open();
    assert_eq!(world.runs_within(600_000), []);
    for _ in 0..2 {
        world.start_stream();
        assert_eq!(world.runs_within(20), [Trigger::Stream]);
        let later = [1970, 100, 2900, 100, 60_000].map(|time| world.runs_within(time).len());
        assert_eq!(later, [0, 1, 0, 1, 0]);
    }
    world.close();
    assert_eq!(world.runs_within(1000), []);
    assert!(world.is_at_rest());
}

#[test]
fn a_restart_during_the_run_gets_a_run_of_its_own() {
    let mut world = World::plugged(Reapply::OnStream, true);
    world.open();
    world.start_stream();
    world.runs_within(5);
    world.start_stream();
    assert_eq!(world.runs_within(100), [Trigger::Stream; 2]);
}

#[test]
fn a_change_is_the_programs_until_it_closes_and_a_persons_until_the_next_start() {
    let mut world = World::plugged(Reapply::OnStream, true);
    let start = |world: &mut World| {
        world.start_stream();
        world.runs_within(100);
        world.last_overrides()
    };
    world.open();
    world.runs_within(1);
    world.overwrite();
    assert_eq!(start(&mut world), (true, false));
    world.open();
    world.close();
    assert_eq!(start(&mut world), (true, false), "another program only looked");
    world.close();
    world.open();
    assert_eq!(start(&mut world), (false, false), "the next program");

    world.open();
    world.overwrite();
    world.close();
    assert_eq!(world.runs_within(2100), [Trigger::Repeat]);
    assert_eq!(world.last_overrides(), (false, true));
    assert_eq!(start(&mut world), (false, false));
}

#[test]
fn on_plug_never_probes_and_still_follows_a_resume() {
    let mut world = World::plugged(Reapply::OnPlug, true);
    world.open();
    world.start_stream();
    world.handle(Event::Due(Trigger::Resume));
    assert_eq!(world.runs_within(5000), [Trigger::Resume]);
    assert!(
        !world.steps.iter().any(|step| matches!(step, Step::Probe { .. })) && world.is_at_rest()
    );
}

#[test]
fn a_stream_that_a_new_profile_finds_under_way_is_no_start() {
    let mut world = World::plugged(Reapply::OnPlug, true);
    world.open();
    world.start_stream();
    world.runs_within(1000);
    world.handle(Event::Due(Trigger::Edit));
    world.handle(Event::Wants(Some(Reapply::OnStream)));
    assert_eq!(world.runs_within(60_000), [Trigger::InUse, Trigger::Edit]);
}

#[test]
fn a_camera_that_is_not_ready_gets_three_tries_for_each_event() {
    let mut world = World::plugged(Reapply::OnPlug, true);
    world.is_not_ready = true;
    for _ in 0..2 {
        world.handle(Event::Due(Trigger::Resume));
        assert_eq!(world.runs_within(60_000), [Trigger::Resume; 3]);
    }
}

#[test]
fn opens_and_closes_that_the_kernel_merged_neither_hide_a_user_nor_keep_us_awake() {
    let mut world = World::plugged(Reapply::OnStream, true);
    world.open();
    world.users += 1;
    world.close();
    world.start_stream();
    assert_eq!(world.runs_within(1000), [Trigger::Stream]);
    world.open();
    world.users -= 1;
    world.close();
    world.runs_within(1000);
    assert!(world.is_at_rest());
}

#[test]
fn record_priority_costs_one_run_and_the_values_follow_when_it_has_gone() {
    for reapply in [Reapply::OnPlug, Reapply::OnStream, Reapply::Always] {
        let mut world = World::plugged(reapply, true);
        world.open();
        world.has_record_priority = true;
        world.handle(Event::Due(Trigger::Resume));
        assert_eq!(world.runs_within(100), [Trigger::Resume]);
        world.start_stream();
        world.overwrite();
        assert_eq!(world.runs_within(60_000), []);
        world.close();
        assert_eq!(world.runs_within(1000), [Trigger::PriorityReleased]);
        assert!(world.is_at_rest());
    }
}

#[test]
fn always_restores_during_use_and_after_a_close_and_then_rests() {
    let mut world = World::plugged(Reapply::Always, true);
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
fn on_a_sub_device_a_long_open_counts_as_a_stream_and_a_short_one_does_not() {
    let mut world = World::plugged(Reapply::OnStream, false);
    world.open();
    world.runs_within(200);
    world.close();
    assert_eq!(world.runs_within(5000), []);
    world.open();
    assert_eq!(world.runs_within(60_000), [Trigger::InUse]);
    assert!(world.is_at_rest());
}

#[test]
fn a_run_that_writes_everything_stands_for_the_others_that_are_due() {
    let mut world = World::plugged(Reapply::OnStream, true);
    [Trigger::Edit, Trigger::SystemRun, Trigger::Stream]
        .into_iter()
        .for_each(|trigger| world.handle(Event::Due(trigger)));
    assert_eq!(world.runs_within(1000), [Trigger::SystemRun]);
}

fn reapply() -> impl Strategy<Value = Reapply> {
    prop_oneof![Just(Reapply::OnPlug), Just(Reapply::OnStream), Just(Reapply::Always)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    /// The other program puts its value back a fixed time after each of our writes.
    #[test]
    fn no_fight_goes_on_at_full_speed(reapply in reapply(), delay in 1..1500u64, streams: bool) {
        let mut world = World::plugged(reapply, true);
        world.open();
        if streams {
            world.start_stream();
        }
        let mut writes = 0;
        for _ in 0..120_000 / delay.max(20) {
            if !world.is_wrong {
                world.overwrite();
            }
            writes += world.runs_within(delay.max(20)).len();
        }
        let is_always = reapply == Reapply::Always;
        let most = if is_always { FIGHT_RESTORES + 6 } else { 0 } + if streams { 3 } else { 0 };
        prop_assert!(writes <= most, "{writes} writes in two minutes");
        let warnings = world.steps.iter().filter(|step| **step == Step::LogBackoff).count();
        prop_assert_eq!(warnings, usize::from(is_always));
        world.close();
        world.runs_within(3000);
        prop_assert!(world.is_at_rest() && !(is_always && world.is_wrong));
    }

    #[test]
    fn whatever_programs_do_each_start_is_served_and_the_service_then_rests(
        reapply in reapply(),
        is_observable: bool,
        deeds in prop::collection::vec((0..6u8, 0..700u64), 0..40),
    ) {
        let mut world = World::plugged(reapply, is_observable);
        for (deed, pause) in deeds {
            match deed {
                0 => world.open(),
                1 => world.handle(Event::Due(Trigger::Resume)),
                _ if world.users == 0 => {}
                2 => world.close(),
                3 => world.overwrite(),
                4 => world.has_record_priority = is_observable,
                _ => {
                    world.start_stream();
                    let must_write = is_observable && reapply > Reapply::OnPlug && !world.has_record_priority;
                    let is_served = |run: &Trigger| *run == Trigger::Stream || run.writes_everything();
                    prop_assert!(world.runs_within(70).iter().any(is_served) || !must_write);
                }
            }
            world.runs_within(pause);
        }
        (0..world.users).for_each(|_| world.close());
        world.runs_within(70_000);
        prop_assert!(world.is_at_rest(), "{:?}", world.scheduler);
    }
}

#[test]
fn a_holder_is_probed_quickly_for_fifteen_seconds_and_then_seldom() {
    let mut world = World::plugged(Reapply::OnStream, true);
    let probes = |world: &mut World, milliseconds| {
        world.steps.clear();
        world.runs_within(milliseconds);
        world.steps.iter().filter(|step| matches!(step, Step::Probe { .. })).count()
    };
    world.open();
    assert_eq!(probes(&mut world, 15_000), 1501);
    assert_eq!((probes(&mut world, 60_000), world.scheduler.has_slowed_down()), (40, true));
    let stopped = Usage::InUse { streams: Streams::Stopped, has_record_priority: false };
    world.handle(Event::Probed(stopped));
    assert_eq!(probes(&mut world, 1000), 100);
}

#[test]
fn a_stream_start_hurries_the_run_that_is_under_way() {
    let mut world = World::plugged(Reapply::OnStream, true);
    world.open();
    world.start_stream();
    world.runs_within(2010);
    assert!(world.run.is_some() && !world.steps.contains(&Step::Hurry));
    world.start_stream();
    world.runs_within(1);
    assert_eq!(world.steps.iter().filter(|step| **step == Step::Hurry).count(), 1);
}

#[test]
fn a_scheduled_switch_waits_for_the_person_who_is_tuning() {
    let (now, mut scheduler) = (Instant::now(), Scheduler::new(false));
    let is_switch = |step| matches!(step, Step::Run(Trigger::Schedule, _));
    scheduler.handle(Event::Due(Trigger::Schedule), now);
    assert!(is_switch(scheduler.step(now)));
    scheduler.handle(Event::Closed { could_write: false }, now);
    scheduler.handle(Event::PutOff, now);
    assert_eq!(scheduler.step(now + SLOW), Step::Wait(None));
    scheduler.handle(Event::Closed { could_write: true }, now + SLOW);
    assert!(is_switch(scheduler.step(now + SLOW * 2)));
}
