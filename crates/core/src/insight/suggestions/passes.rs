//! Work that is a few loops in a row, done a little at a time.

/// The work of one step: a few milliseconds. One unit is about a look-up in a map.
const STEP_WORK: usize = 20_000;

/// One loop: how many turns it takes, and one turn, which says about how much work it was.
pub struct Pass<T>(pub fn(&T) -> usize, pub fn(&mut T, usize) -> usize);

/// How far a list of passes has come.
#[derive(Default)]
pub struct Cursor {
    pass: usize,
    turn: usize,
}

impl Cursor {
    /// Works a little further. It gives the fraction done, or `None` once nothing is left.
    pub fn advance<T>(&mut self, subject: &mut T, passes: &[Pass<T>]) -> Option<f64> {
        let mut work = 0;
        loop {
            let Pass(turns, turn) = passes.get(self.pass)?;
            let turns = turns(subject);
            if self.turn >= turns {
                *self = Self { pass: self.pass + 1, turn: 0 };
            } else if work > STEP_WORK {
                return Some((self.pass as f64 + self.turn as f64 / turns as f64) / passes.len() as f64);
            } else {
                work += 1 + turn(subject, self.turn);
                self.turn += 1;
            }
        }
    }
}
