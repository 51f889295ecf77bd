//! The one line in which a command says how it read its input.

pub struct Reading {
    origin: String,
    kind: String,
    left_out: Vec<String>,
}

impl Reading {
    /// `kind` follows "as", like "a long table".
    pub fn new(origin: impl std::fmt::Display, kind: impl Into<String>) -> Self {
        Self { origin: origin.to_string(), kind: kind.into(), left_out: Vec::new() }
    }

    pub fn leave_out(&mut self, count: usize, what: &str) {
        if count > 0 {
            self.left_out.push(format!("{what} ({count})"));
        }
    }

    /// `result` is what came of the input.
    pub fn say(&self, result: &str) {
        let Self { origin, kind, left_out } = self;
        let left_out = if left_out.is_empty() { "nothing".to_owned() } else { left_out.join(", ") };
        log::info!("note: read {origin} as {kind}: {result}; left out: {left_out}");
    }
}
