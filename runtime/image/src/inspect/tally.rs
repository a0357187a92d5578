//! Turns the counters of the [coverage probe](super::coverage) into counts of source lines,
//! functions and branches.
//!
//! Within one copy of a function, a line has run as often as its most frequent instruction. The
//! copies add up, whether they were inlined, are generic instances or lie in different images.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::coverage::CoverageMap;
use super::sources::Line;

/// The counts of each source file, by its path.
pub type Tally = BTreeMap<String, FileTally>;

/// The counts of one source file.
#[derive(Debug, Default)]
pub struct FileTally {
    /// By the number of the line.
    pub lines: BTreeMap<u32, u64>,
    /// By the line and the symbol of the function.
    pub functions: BTreeMap<(u32, String), u64>,
    /// By the line and the branch's place among those of that line, the count of each way.
    pub branches: BTreeMap<(u32, u32), Vec<u64>>,
}

impl CoverageMap {
    /// Adds what one partition has run to a tally. `memory` has its counters, and `traps` says how
    /// often a process has ended at each offset in the image.
    pub fn add_to(&self, tally: &mut Tally, memory: &[u8], traps: &HashMap<u32, u64>) {
        let counters: Vec<u64> =
            memory.as_chunks().0.iter().map(|it| u64::from_le_bytes(*it)).collect();
        let mut counts: Vec<u64> =
            self.points.iter().map(|it| counters[it.counter as usize]).collect();
        for (&offset, &times) in traps {
            let next = self.points.partition_point(|point| point.offset <= offset);
            let Some(last) = self.points[..next].last() else { continue };
            let rest = self.points[next..].iter().take_while(|it| it.counter == last.counter);
            for (count, _) in counts[next..].iter_mut().zip(rest) {
                *count = count.saturating_sub(times);
            }
        }
        self.add_lines(tally, &counts);
        self.add_functions(tally, &counts);
        self.add_branches(tally, &counters);
    }

    fn file<'a>(&self, tally: &'a mut Tally, line: Line) -> &'a mut FileTally {
        tally.entry(self.sources.files[line.file].path.clone()).or_default()
    }

    fn add_lines(&self, tally: &mut Tally, counts: &[u64]) {
        let mut most: HashMap<(Line, Option<usize>), u64> = HashMap::new();
        for (point, &count) in self.points.iter().zip(counts) {
            if let Some(line) = point.line {
                let most = most.entry((line, self.sources.instance(point.offset))).or_default();
                *most = count.max(*most);
            }
        }
        // The linker drops a function that nothing calls, but also a copy of one that was inlined.
        let linked: HashSet<Line> = most.keys().map(|&(line, _)| line).collect();
        let unused =
            self.sources.dropped.iter().filter(|it| !it.iter().any(|it| linked.contains(it)));
        let unused = unused.flatten().filter(|&&line| self.sources.is_own(line)).map(|&it| (it, 0));
        for (line, count) in most.into_iter().map(|((line, _), count)| (line, count)).chain(unused)
        {
            *self.file(tally, line).lines.entry(line.number).or_default() += count;
        }
    }

    fn add_functions(&self, tally: &mut Tally, counts: &[u64]) {
        for instance in &self.sources.instances {
            let count = instance.start.as_ref().and_then(|code| {
                let first = self.points.partition_point(|point| point.offset < code.start);
                self.points.get(first).filter(|it| it.offset < code.end).map(|_| counts[first])
            });
            let key = (instance.declaration.number, instance.name.clone());
            *self.file(tally, instance.declaration).functions.entry(key).or_default() +=
                count.unwrap_or(0);
        }
    }

    fn add_branches(&self, tally: &mut Tally, counters: &[u64]) {
        let mut seen: HashMap<(Line, Option<usize>), u32> = HashMap::new();
        for fork in &self.forks {
            let place = seen.entry((fork.line, self.sources.instance(fork.offset))).or_default();
            let key = (fork.line.number, std::mem::replace(place, *place + 1));
            let ways = self.file(tally, fork.line).branches.entry(key).or_default();
            for (&way, count) in fork.ways.iter().zip(&counters[fork.counter as usize..]) {
                ways.resize(ways.len().max(way as usize + 1), 0);
                ways[way as usize] += count;
            }
        }
    }
}
