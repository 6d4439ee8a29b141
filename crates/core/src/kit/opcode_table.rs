//! How a family lists its opcodes.

/// Declares a constant for each opcode that has a name in the code, and `TABLE` with all of them.
///
/// An entry is `CONSTANT = code, name, request's fields, reply's fields`, and then its risk if it
/// has one. `_` stands for the constant of an opcode that the driver never sends.
macro_rules! opcodes {
    ($(
        $constant:tt = $code:literal, $name:literal, $request:expr, $reply:expr $(, $risk:expr)?;
    )*) => {
        $(pub(super) const $constant: u8 = $code;)*

        pub(super) static TABLE: &[$crate::reader::opcode::Opcode] = &[$(
            $crate::reader::opcode::Opcode {
                code: $code,
                name: $name,
                // The first of these is the entry's own risk, if it names one.
                risk: [$($risk,)? $crate::reader::opcode::Risk::None][0],
                request: $request,
                reply: $reply,
            }
        ),*];
    };
}

pub(crate) use opcodes;
