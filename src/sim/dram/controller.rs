//! The memory controller. It jumps from event to event: an arrival, a refresh falling due, a
//! command.

use super::bank::{Bank, PagePolicy, Purpose, Queued};
use super::command::{Command, Observer, banks_in};
use super::device::Cycle;
use super::error::{RunError, RunResult};
use super::layout::{Layout, Location};
use super::parity::{Lookup, ParityBuffer};
use super::refresh::Refresher;
use super::scheduler::{Choice, MAX_AGE, Scheduler};
use super::statistics::Statistics;
use super::timing::{Constraint, Timeline};
use super::traffic::Traffic;
use super::window::Window;
use super::{Channel, Progress};

/// Refreshes in a row with accesses waiting and none served, after which the run is given up.
const MAX_REFRESHES_WITHOUT_ACCESS: u32 = 100_000;
/// Accesses between two reports of progress.
const PROGRESS_STEP: u64 = 1 << 14;

/// A discrete-event simulation of the controller and its device. It never steps through idle
/// cycles.
pub(super) struct Controller<'a, T, O> {
    window: Window<T>,
    observer: &'a mut O,
    layout: Layout,
    page_policy: PagePolicy,
    timeline: Timeline,
    scheduler: Scheduler,
    refresher: Refresher,
    banks: Vec<Bank>,
    parity: Vec<ParityBuffer>,
    statistics: Statistics,
    /// The scheduler's choice, kept over an arrival that changes no candidate.
    choice: Option<Choice>,
    queued: u64,
    refreshes_without_access: u32,
}

impl<'a, T: Traffic, O: Observer> Controller<'a, T, O> {
    pub(super) fn new(
        channel: &Channel,
        layout: Layout,
        traffic: T,
        observer: &'a mut O,
    ) -> RunResult<Self> {
        let device = &channel.device;
        Ok(Self {
            window: Window::new(traffic, channel.outstanding)?,
            observer,
            layout,
            page_policy: channel.page_policy,
            timeline: Timeline::new(device),
            scheduler: Scheduler::new(device, channel.split_activate),
            refresher: Refresher::new(device, channel.refresh),
            banks: vec![Bank::default(); device.banks()],
            parity: vec![ParityBuffer::default(); device.banks()],
            statistics: Statistics::default(),
            choice: None,
            queued: 0,
            refreshes_without_access: 0,
        })
    }

    pub(super) fn run(mut self, progress: Progress) -> RunResult<Statistics> {
        self.drain(progress)?;
        // The dirty parity that is left counts as accesses, but delays no request.
        for bank in 0..self.banks.len() {
            for place in self.parity[bank].flush() {
                self.enqueue_parity(place, true);
            }
        }
        self.drain(progress)?;
        Ok(self.statistics)
    }

    /// Runs until the traffic has ended and no access waits.
    fn drain(&mut self, progress: Progress) -> RunResult<()> {
        while !(self.scheduler.is_idle() && self.window.is_exhausted()) {
            let arrival = self.window.next_arrival();
            let due = self.refresher.next_due();
            // What has already arrived comes before any command, so nothing needs choosing.
            if arrival <= self.timeline.now() {
                self.accept(arrival, progress)?;
                continue;
            }
            let held = self.refresher.held();
            let choice = self.choice.take().or_else(|| self.scheduler.choose(&self.timeline, held));
            if held != 0 && self.scheduler.allows_refresh(held) {
                let (at, command) = self.refresher.command(&self.timeline, self.open_held_banks());
                if at < arrival && choice.as_ref().is_none_or(|choice| at <= choice.at) {
                    self.refresh(at, command, arrival)?;
                    continue;
                }
            }
            match choice {
                Some(choice) if choice.at < arrival.min(due) => self.serve(&choice),
                _ if arrival <= due => {
                    self.choice = choice;
                    self.accept(arrival, progress)?;
                }
                _ => {
                    self.timeline.advance(due);
                    self.refresher.hold(|bank| self.banks[bank].waiting());
                }
            }
        }
        Ok(())
    }

    /// Takes the next access in, with the reads and writes of parity that it causes.
    fn accept(&mut self, at: Cycle, progress: Progress) -> RunResult<()> {
        self.timeline.advance(at);
        let access = self.window.accept()?;
        let place = self.layout.place(access.number);
        let mut write_back = None;
        if let Some(parity) = self.layout.parity_of(place)
            && let Lookup::Miss { write_back: dirty } =
                self.parity[place.bank].touch(parity, access.write)
        {
            self.enqueue_parity(parity, false);
            write_back = dirty;
        }
        let purpose = if access.parts > 1 { Purpose::Part } else { Purpose::Request };
        self.enqueue(place, access.write, purpose, access.request, at);
        if let Some(dirty) = write_back {
            self.enqueue_parity(dirty, true);
        }
        let accesses = self.statistics.accepted(&access, at);
        if accesses.is_multiple_of(PROGRESS_STEP) {
            progress(self.window.progress());
            // With its parity an access queues three at most, so the ages last until the next
            // check.
            if self.queued > MAX_AGE - 4 * PROGRESS_STEP {
                return Err(RunError::TooManyAccesses { limit: MAX_AGE }.into());
            }
        }
        Ok(())
    }

    fn enqueue_parity(&mut self, place: Location, write: bool) {
        self.enqueue(place, write, Purpose::Parity, 0, 0);
    }

    #[inline]
    fn enqueue(
        &mut self,
        place: Location,
        write: bool,
        purpose: Purpose,
        request: u64,
        accepted: Cycle,
    ) {
        let Location { bank, row, column } = place;
        self.queued += 1;
        let access = Queued { age: self.queued, request, accepted, row, column, write, purpose };
        let is_next = self.banks[bank].push(access);
        if is_next {
            self.choice = None;
            self.scheduler.update(bank, &self.banks[bank], &self.timeline);
        }
    }

    /// Issues the command that the scheduler chose.
    fn serve(&mut self, &Choice { at, bank, constraint }: &Choice) {
        let state = &mut self.banks[bank];
        match constraint {
            Constraint::ACT1 => {
                self.scheduler.issued_act1(bank);
                self.issue(at, Command::Act1 { bank });
            }
            Constraint::ACTIVATE => {
                self.scheduler.issued_activate();
                let row = state.next().expect("only a waiting access gives a candidate").row;
                state.open(row);
                self.issue(at, Command::Activate { bank, row });
            }
            Constraint::PRECHARGE => {
                state.close();
                self.issue(at, Command::Precharge { bank });
            }
            _ => {
                let (access, hit) = state.serve(self.page_policy);
                let write = access.write;
                let close = state.open_row.is_none();
                self.issue(at, Command::Column { bank, column: access.column, write, close });
                self.scheduler.served(write);
                self.refreshes_without_access = 0;
                let end = self.timeline.data_end(at, write);
                if access.purpose != Purpose::Parity {
                    self.window.release(end);
                }
                if let Some(accepted) = self.statistics.served(&access, hit, end) {
                    self.observer.completed(access.request, accepted, end);
                }
            }
        }
        self.scheduler.update(bank, &self.banks[bank], &self.timeline);
    }

    /// Issues a refresh, or a precharge that must come before it. `arrival` is when the next access
    /// comes.
    fn refresh(&mut self, at: Cycle, command: Command, arrival: Cycle) -> RunResult<()> {
        self.issue(at, command);
        let closed = match command {
            Command::Precharge { bank } => 1 << bank,
            _ => self.refresher.held(),
        };
        for bank in banks_in(closed) {
            self.banks[bank].close();
            self.scheduler.update(bank, &self.banks[bank], &self.timeline);
        }
        if matches!(command, Command::RefreshBanks { .. } | Command::RefreshAll) {
            self.refresher.refreshed();
            if !self.scheduler.is_idle() {
                self.refreshes_without_access += 1;
            } else if self.banks.iter().all(|bank| bank.open_row.is_none()) {
                self.refresher.skip_idle_rounds(arrival);
            }
        }
        if self.refreshes_without_access > MAX_REFRESHES_WITHOUT_ACCESS {
            return Err(RunError::StarvedByRefresh.into());
        }
        Ok(())
    }

    fn open_held_banks(&self) -> u64 {
        let held = banks_in(self.refresher.held());
        held.map(|bank| u64::from(self.banks[bank].open_row.is_some()) << bank).sum()
    }

    #[inline(always)]
    fn issue(&mut self, at: Cycle, command: Command) {
        self.timeline.issue(at, command);
        self.observer.issued(at, command);
    }
}
