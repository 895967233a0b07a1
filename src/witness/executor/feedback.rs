//! What an execution has reached: its edges, and how near each open check came to a fault.

use super::code::Code;

pub struct Feedback {
    /// By edge, how often this execution took it.
    pub hits: Vec<u8>,
    /// The edges with hits.
    pub taken: Vec<u32>,
    /// By instruction, the least room that any execution has left before and after the access. A check
    /// that is not open has none, so nothing comes nearer.
    pub margins: Vec<[u32; 2]>,
    /// The instructions whose margins this execution has narrowed, each twice its index plus the side.
    pub narrowed: Vec<u32>,
    open: Vec<bool>,
    /// The instruction whose accesses are counted, and how many of them stayed inside.
    pub watched: (u32, u32),
    /// Whether margins are left as they are.
    pub is_muted: bool,
}

impl Feedback {
    pub fn new(code: &Code) -> Self {
        let instructions = code.instructions.len();
        Self {
            hits: vec![0; code.edges()],
            taken: Vec::new(),
            margins: vec![[0; 2]; instructions],
            narrowed: Vec::new(),
            open: vec![false; instructions],
            watched: (u32::MAX, 0),
            is_muted: false,
        }
    }

    pub fn is_open(&self, instruction: u32) -> bool {
        self.open[instruction as usize]
    }

    /// By its name in `narrowed`.
    pub fn margin(&self, name: u32) -> u32 {
        self.margins[name as usize / 2][name as usize % 2]
    }

    pub fn set_open(&mut self, instruction: u32, is_open: bool) {
        self.open[instruction as usize] = is_open;
        self.forget_margins(instruction);
    }

    pub fn forget_margins(&mut self, instruction: u32) {
        self.margins[instruction as usize] = [if self.is_open(instruction) {
            u32::MAX
        } else {
            0
        }; 2];
    }

    /// Counts the accesses of an instruction in muted executions. Gives what `unwatch` needs.
    pub fn watch(&mut self, instruction: u32) -> [u32; 2] {
        self.watched = (instruction, 0);
        std::mem::replace(&mut self.margins[instruction as usize], [u32::MAX; 2])
    }

    pub fn unwatch(&mut self, margins: [u32; 2]) {
        self.margins[self.watched.0 as usize] = margins;
        self.watched = (u32::MAX, 0);
    }

    pub fn clear(&mut self) {
        for edge in self.taken.drain(..) {
            self.hits[edge as usize] = 0;
        }
        self.narrowed.clear();
        self.watched.1 = 0;
    }

    #[inline(always)]
    pub fn note_edge(&mut self, edge: u32) {
        let hits = &mut self.hits[edge as usize];
        if *hits == 0 {
            self.taken.push(edge);
        }
        *hits = hits.saturating_add(1);
    }

    /// For an access that stays inside.
    #[inline(always)]
    pub fn note_margins(&mut self, instruction: u32, [before, after]: [u64; 2]) {
        let least = self.margins[instruction as usize];
        if before < least[0].into() || after < least[1].into() {
            self.narrow(instruction, [before, after]);
        }
    }

    #[cold]
    fn narrow(&mut self, instruction: u32, margins: [u64; 2]) {
        self.watched.1 += u32::from(instruction == self.watched.0);
        if self.is_muted {
            return;
        }
        for (side, margin) in (0..).zip(margins) {
            let least = &mut self.margins[instruction as usize][side as usize];
            if margin < (*least).into() {
                *least = margin as u32;
                let name = 2 * instruction + side;
                if !self.narrowed.iter().rev().take(8).any(|own| *own == name) {
                    self.narrowed.push(name);
                }
            }
        }
    }
}
