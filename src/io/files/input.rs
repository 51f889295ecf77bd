//! A file that is being read, and what its reader tells the user on the way.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::path::Path;

/// A front end. It hears each text at once, so it also has those of a read that then fails.
pub trait Listener {
    /// A choice that a reader has made.
    fn note(&self, text: String);
    /// Something that is likely a mistake, but does not stop the reading.
    fn warn(&self, text: String);
    fn follow(&self, _work: Work) -> Progress {
        Box::new(|_| {})
    }
}

/// Work that may take long, as in "kriged 20000 of 60000 stops".
#[derive(Clone, Copy)]
pub struct Work {
    pub verb: &'static str,
    pub total: usize,
    pub unit: &'static str,
    /// About how much of it is done in a second.
    pub per_second: usize,
}

/// Takes each further amount that is done, and is dropped when the work ends.
pub type Progress = Box<dyn Fn(usize)>;

/// It is displayed as the file's name, which starts most messages.
pub struct Input<'a> {
    pub path: &'a Path,
    pub(crate) listener: &'a dyn Listener,
    /// The sheet that is read, if the file is a workbook.
    pub(super) sheet: OnceCell<String>,
    kind: RefCell<String>,
    left_out: RefCell<Vec<String>>,
}

impl<'a> Input<'a> {
    pub fn new(path: &'a Path, listener: &'a dyn Listener) -> Self {
        let (sheet, kind, left_out) = Default::default();
        Self { path, listener, sheet, kind, left_out }
    }

    /// The one note that says how the file was read. `result` is what came of it.
    pub fn sum_up(&self, result: &str) {
        let (kind, left_out) = (self.kind.borrow(), self.left_out.borrow().join(", "));
        let left_out = if left_out.is_empty() { "nothing" } else { &left_out };
        self.note(format!("read {self} as {kind}: {result}; left out: {left_out}"));
    }

    /// `kind` follows "as" in that note, like "a long table".
    pub(crate) fn read_as(&self, kind: String) {
        self.kind.replace(kind);
    }

    pub(crate) fn leave_out(&self, count: usize, what: &str) {
        self.left_out.borrow_mut().extend((count > 0).then(|| format!("{what} ({count})")));
    }

    pub(crate) fn note(&self, text: String) {
        self.listener.note(text);
    }

    pub(crate) fn warn(&self, text: String) {
        self.listener.warn(text);
    }

    pub(super) fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }
}

impl fmt::Display for Input<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let file = if self.is_standard_input() { Path::new("standard input") } else { self.path };
        write!(out, "{}", file.display())?;
        self.sheet.get().map_or(Ok(()), |sheet| write!(out, "[{sheet}]"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rewards::{self, Options};

    impl Listener for RefCell<Vec<String>> {
        fn note(&self, text: String) {
            self.borrow_mut().push(format!("note: {text}"));
        }

        fn warn(&self, text: String) {
            self.borrow_mut().push(format!("warning: {text}"));
        }
    }

    #[test]
    fn a_listener_hears_the_warnings_in_order_also_when_the_read_fails() {
        let folder = tempfile::tempdir().unwrap();
        let read = |last_line: &str| {
            let (path, heard) = (folder.path().join("t.csv"), RefCell::new(Vec::new()));
            std::fs::write(&path, format!("row,stop,reward\nA,1,5\nTotal,,5\n{last_line}"))
                .unwrap();
            let read = rewards::load(&Input::new(&path, &heard), None, &Options::default());
            (read.is_ok(), heard.into_inner())
        };
        let (is_ok, heard) = read("A,2,7");
        assert!(is_ok && heard.len() == 2, "{heard:?}");
        assert!(heard[0].starts_with("warning: ") && heard[0].contains("t.csv:3"), "{heard:?}");
        assert!(heard[1].starts_with("note: read "), "{heard:?}");
        assert_eq!(read("A,2,-7"), (false, heard[..1].to_vec()));
    }
}
