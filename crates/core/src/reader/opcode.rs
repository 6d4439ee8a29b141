//! What is known about an opcode: its name, its risk and the fields of its frames.

/// What sending a command by hand can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Risk {
    /// It does no harm.
    None,
    /// It turns the radio on until something turns it off.
    Transmits,
    /// It changes whichever tags it reaches.
    ChangesTags,
    /// It can harm the reader, in this way.
    Unsafe(&'static str),
}

/// One command of a family, as the Console knows it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opcode {
    /// The byte that names it in a frame.
    pub code: u8,
    /// Its name for people.
    pub name: &'static str,
    /// What sending it can do.
    pub risk: Risk,
    /// The layouts of the request's and the reply's data. `console::layout` has the notation.
    pub(crate) request: &'static str,
    pub(crate) reply: &'static str,
}

impl Opcode {
    pub(crate) fn find(table: &'static [Self], code: u8) -> Option<&'static Self> {
        table.iter().find(|opcode| opcode.code == code)
    }

    /// For each code, whether the table has it.
    pub(crate) const fn listed(mut table: &[Self]) -> [bool; 256] {
        let mut is_listed = [false; 256];
        while let [first, rest @ ..] = table {
            is_listed[first.code as usize] = true;
            table = rest;
        }
        is_listed
    }

    pub(crate) fn name_in(table: &'static [Self], code: u8) -> &'static str {
        Self::find(table, code).map_or("Unknown command", |opcode| opcode.name)
    }
}
