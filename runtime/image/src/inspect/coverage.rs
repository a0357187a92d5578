//! The probe that counts how often each instruction of the application has run.
//!
//! The instructions of a *run* share one counter. A run ends wherever control can leave or join it,
//! and also at a call and at a check for preemption, because a process may never come back from
//! those. Only a trap can end a process inside a run, and the host keeps count of the traps.

use std::collections::HashMap;
use std::sync::Arc;

use wasm_encoder::ValType::{I32, I64};
use wasmparser::Operator;

use super::cursor::{self, Cursor, Instruction, at};
use super::sources::{Line, Sources};
use crate::probe::{Probe, Site};
use crate::rewrite::LONGEST_STRETCH;
use crate::survey::Survey;

/// The name of the memory that holds the counters, of 8 bytes each.
pub const COVERAGE_MEMORY: &str = "coverage";

/// The first number of the locals that say which way the present turn of a loop has gone.
const WAYS: u32 = 1000;

/// What an image's counters stand for.
pub struct CoverageMap {
    pub(super) sources: Arc<Sources>,
    /// In the order of their offsets.
    pub(super) points: Vec<Point>,
    pub(super) forks: Vec<Fork>,
    counters: u32,
}

/// From this offset to the next point, the code has one line and one counter.
pub(super) struct Point {
    pub offset: u32,
    pub counter: u32,
    pub line: Option<Line>,
}

/// An instruction that chooses between ways to go on.
pub(super) struct Fork {
    pub offset: u32,
    pub line: Line,
    /// The first of the counters, of which there is one for each value of its operand.
    pub counter: u32,
    /// For each of those counters, which way that is.
    pub ways: Vec<u32>,
}

impl CoverageMap {
    /// How many bytes the counters take.
    pub fn size(&self) -> u32 {
        self.counters * 8
    }

    /// Whether the image's DWARF describes any code of the application.
    pub fn has_lines(&self) -> bool {
        self.points.iter().any(|point| point.line.is_some())
    }

    /// Whether some of that DWARF could not be read.
    pub fn is_incomplete(&self) -> bool {
        self.sources.is_damaged
    }
}

pub(super) struct CoverageProbe<'a> {
    survey: &'a Survey<'a>,
    pub map: CoverageMap,
    cursor: Cursor<'a>,
    /// The counter of the present run, once it has one.
    counter: Option<u32>,
    is_reachable: bool,
    /// The last line in this function. A fork that the compiler gave none belongs to it.
    line: Option<Line>,
    /// The counters since the head of a loop, for as long as that could be an idle one. A local for
    /// each says how far behind it the one lies that was counted.
    turn: Option<Vec<u32>>,
}

impl<'a> CoverageProbe<'a> {
    pub fn new(survey: &'a Survey<'a>, sources: Arc<Sources>) -> Self {
        let map = CoverageMap { sources, points: Vec::new(), forks: Vec::new(), counters: 0 };
        Self {
            survey,
            map,
            cursor: Cursor::default(),
            counter: None,
            is_reachable: true,
            line: None,
            turn: None,
        }
    }

    /// Adds some counters, and gives the first. The code takes an offset from that, and counts there.
    fn increment(&mut self, site: &mut Site<'_>, counters: usize) -> u32 {
        let first = self.map.counters;
        self.map.counters += counters as u32;
        self.turn.take_if(|turn| turn.len() > LONGEST_STRETCH as usize);
        let way = site.local(I32, self.turn.as_ref().map_or(0, |turn| WAYS + turn.len() as u32));
        self.turn.iter_mut().for_each(|turn| turn.push(first));
        let place = at(site.memory(COVERAGE_MEMORY), first * 8);
        site.sink()
            .local_tee(way)
            .local_get(way)
            .i64_load(place)
            .i64_const(1)
            .i64_add()
            .i64_store(place);
        first
    }

    /// Notes that the code at `offset` is part of the present run, which it may be the first of.
    fn count(&mut self, site: &mut Site<'_>, offset: u32) {
        let counter = self.counter.unwrap_or_else(|| {
            site.sink().i32_const(0);
            self.increment(site, 1)
        });
        self.counter = Some(counter);
        let line = self.map.sources.own_line(offset);
        let row = self.map.sources.rows.range(..=offset).next_back();
        if row.is_some_and(|(_, row)| row.line.is_some()) {
            self.line = line;
        }
        let is_new = |last: &Point| {
            last.counter != counter || row.is_some_and(|(&start, _)| start > last.offset)
        };
        if self.map.points.last().is_none_or(is_new) {
            self.map.points.push(Point { offset, counter, line });
        }
    }

    /// Counts the value of the top operand. The last counter takes all the larger values too.
    fn count_ways(&mut self, site: &mut Site<'_>, offset: u32, ways: Vec<u32>) -> u32 {
        let (value, last) = (site.local(I32, 0), ways.len() as i32 - 1);
        let mut sink = site.sink();
        sink.local_tee(value).local_get(value);
        if last == 1 {
            sink.i32_const(0).i32_ne();
        } else {
            sink.i32_const(last).local_get(value).i32_const(last).i32_lt_u().select();
        }
        sink.i32_const(3).i32_shl();
        let counter = self.increment(site, ways.len());
        if let Some(line) = self.line.filter(|_| ways.iter().any(|&way| way > 0)) {
            self.map.forks.push(Fork { offset, line, counter, ways });
        }
        counter
    }

    fn follow(&mut self, site: &mut Site<'_>, instruction: &Instruction<'_>) {
        use Operator::*;
        let offset = instruction.start;
        if instruction.is_label() {
            (self.counter, self.is_reachable) = (None, true);
            self.turn = matches!(instruction.operator, Loop { .. }).then(Vec::new);
            return;
        }
        // These only give the code its shape, and the line that they have means nothing.
        let is_filler = match instruction.operator {
            Block { .. } | TryTable { .. } | Nop => true,
            Unreachable => !self.map.sources.rows.contains_key(&offset),
            _ => false,
        };
        if is_filler || !self.is_reachable {
            self.is_reachable &= !instruction.is_jump();
            return;
        }
        self.count(site, offset);
        self.is_reachable = !instruction.is_jump();
        match &instruction.operator {
            // The counter of the way that leads to the next instruction serves that one's run too.
            BrIf { .. } => self.counter = Some(self.count_ways(site, offset, vec![0, 1])),
            If { .. } => self.counter = Some(self.count_ways(site, offset, vec![0, 1]) + 1),
            Select | TypedSelect { .. } => _ = self.count_ways(site, offset, vec![0, 1]),
            BrTable { targets } => {
                let mut known = HashMap::new();
                let ways = targets.targets().flatten().chain([targets.default()]).map(|label| {
                    let next = known.len() as u32;
                    *known.entry(label).or_insert(next)
                });
                self.count_ways(site, offset, ways.collect());
            }
            _ if instruction.is_call() || instruction.is_fork() => self.counter = None,
            _ => {}
        }
    }
}

impl Probe for CoverageProbe<'_> {
    fn memories(&self) -> &'static [&'static str] {
        &[COVERAGE_MEMORY]
    }

    fn enter(&mut self, site: &mut Site<'_>, operators: &[Operator<'_>]) {
        (self.cursor, self.counter, self.is_reachable, self.line) =
            (Cursor::default(), None, true, None);
        self.turn = None;
        let Some(body) = cursor::body(self.survey, site) else { return };
        if self.map.sources.has_own_line(cursor::extent(body)) {
            self.cursor = Cursor::new(body, operators);
            self.count(site, cursor::extent(body).start);
        }
    }

    fn before(&mut self, site: &mut Site<'_>, _: &Operator<'_>) {
        for instruction in self.cursor.advance(site) {
            if self.cursor.take_check() {
                self.counter = None;
            }
            self.follow(site, &instruction);
        }
    }

    /// Each turn of an idle loop that the host has passed over would have gone the way of the last.
    fn after(&mut self, site: &mut Site<'_>, operator: &Operator<'_>) {
        if !cursor::skips_turns(site, operator) {
            return;
        }
        let (turns, memory) = (site.local(I64, 0), site.memory(COVERAGE_MEMORY));
        site.sink().local_tee(turns);
        for (number, &counter) in (WAYS..).zip(self.turn.iter().flatten()) {
            let (way, place) = (site.local(I32, number), at(memory, counter * 8));
            site.sink().local_get(way).local_get(way).i64_load(place);
            site.sink().local_get(turns).i64_add().i64_store(place);
        }
    }
}
