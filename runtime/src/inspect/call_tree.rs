//! The chains of calls in one partition, and the module time of each.
//!
//! The tree has a root for each name of a process. A recursive call goes back to the node that its
//! function already has in the chain, so no recursion can make the tree deep. A node's number stands
//! for the same node in the [probe's memory](wasm653_internal_image::inspect::profile).

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use wasm653_internal_image::inspect::profile::{MAX_NODES, NODE_SIZE, NODES};
use wasm653_internal_kernel::{Duration, Instant, Name};

/// How many of the latest stretches of time are kept, to explain a missed deadline.
const HISTORY: usize = 1 << 18;
/// A guest may choose new names at each restart. Those beyond this many share one root.
const MAX_ROOTS: usize = 2048;

/// A chain of calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The node at this address in the probe's memory.
    pub fn at(address: u32) -> Self {
        Self((address - NODES) / NODE_SIZE)
    }

    pub fn address(self) -> u32 {
        NODES + self.0 * NODE_SIZE
    }
}

struct Node {
    /// Its caller and its function, unless it is a root.
    call: Option<(NodeId, u32)>,
    process: Name,
    /// The time in the function itself, without its callees.
    time: Duration,
}

/// The part of a stretch of module time that has gone to one node.
struct Stretch {
    during: Range<Instant>,
    node: NodeId,
    time: Duration,
}

/// A process and one of its functions. Without a function, it is the start of the process.
pub type Use = (Name, Option<u32>);

#[derive(Default)]
pub struct CallTree {
    nodes: Vec<Node>,
    roots: HashMap<Name, NodeId>,
    callees: HashMap<(NodeId, u32), NodeId>,
    history: VecDeque<Stretch>,
    /// Up to when stretches have been dropped from the history.
    forgotten: Instant,
    /// Whether a call has found no room, and so counts as its caller's own work.
    pub is_cut_short: bool,
}

impl CallTree {
    pub fn root(&mut self, process: Name) -> NodeId {
        let is_extra = self.roots.len() >= MAX_ROOTS && !self.roots.contains_key(&process);
        let process = Name::new("(others)").filter(|_| is_extra).unwrap_or(process);
        *self.roots.entry(process).or_insert_with(|| {
            self.nodes.push(Node { call: None, process, time: Duration::ZERO });
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    /// The node for a call of `function`.
    pub fn callee(&mut self, caller: NodeId, function: u32) -> NodeId {
        if let Some(&known) = self.callees.get(&(caller, function)) {
            return known;
        }
        if let Some((node, _)) = self.chain(caller).find(|&(_, it)| it == function) {
            return node;
        }
        if self.nodes.len() + MAX_ROOTS + 1 >= MAX_NODES as usize {
            self.is_cut_short = true;
            return caller;
        }
        let (node, process) = (NodeId(self.nodes.len() as u32), self.node(caller).process);
        self.nodes.push(Node { call: Some((caller, function)), process, time: Duration::ZERO });
        self.callees.insert((caller, function), node);
        node
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// A node and its callers, each with its function, innermost first.
    fn chain(&self, mut node: NodeId) -> impl Iterator<Item = (NodeId, u32)> {
        std::iter::from_fn(move || {
            let (caller, function) = self.node(node).call?;
            Some((std::mem::replace(&mut node, caller), function))
        })
    }

    /// Shares out `time`, which has passed `during` a stretch, in proportion to some weights.
    pub fn spend(&mut self, time: Duration, during: Range<Instant>, weights: &[(NodeId, u64)]) {
        let (mut time_left, mut weight_left) =
            (time.as_nanos(), weights.iter().map(|it| it.1).sum::<u64>());
        for &(node, weight) in weights.iter().filter(|it| it.1 > 0) {
            let share = match time_left.checked_mul(weight) {
                Some(product) => product / weight_left,
                None => {
                    (u128::from(time_left) * u128::from(weight) / u128::from(weight_left)) as u64
                }
            };
            (time_left, weight_left) = (time_left - share, weight_left - weight);
            let time = Duration::from_nanos(share);
            self.nodes[node.0 as usize].time += time;
            if self.history.len() == HISTORY {
                self.forgotten =
                    self.history.pop_front().map_or(self.forgotten, |it| it.during.end);
            }
            self.history.push_back(Stretch { during: during.clone(), node, time });
        }
    }

    /// What the time since `start` has gone to, and whether that is all of it.
    pub fn uses_since(&self, start: Instant) -> (HashMap<Use, Duration>, bool) {
        let mut uses: HashMap<Use, Duration> = HashMap::new();
        for Stretch { during, node, time } in
            self.history.iter().rev().take_while(|it| it.during.end > start)
        {
            let [inside, whole] =
                [during.start.max(start), during.start].map(|it| (during.end - it).as_nanos());
            let part = u128::from(time.as_nanos()) * u128::from(inside) / u128::from(whole.max(1));
            let node = self.node(*node);
            *uses.entry((node.process, node.call.map(|it| it.1))).or_default() +=
                Duration::from_nanos(part as u64);
        }
        (uses, self.forgotten <= start)
    }

    /// Each chain that has taken time: its process, its functions from the outermost on, and that time.
    pub fn stacks(&self) -> impl Iterator<Item = (Name, Vec<u32>, Duration)> {
        (0..).zip(&self.nodes).filter(|(_, node)| node.time > Duration::ZERO).map(|(id, node)| {
            let mut functions: Vec<u32> = self.chain(NodeId(id)).map(|it| it.1).collect();
            functions.reverse();
            (node.process, functions, node.time)
        })
    }
}
