//! How a family lists its opcodes.

/// Declares a constant for each opcode that has a name in the code, and `TABLE` with all of them.
macro_rules! opcodes {
    ($($constant:tt = $code:literal, $name:literal, $request:expr, $reply:expr $(, $risk:expr)?;)*) => {
        $(pub(super) const $constant: u8 = $code;)*

        pub(super) static TABLE: &[$crate::reader::opcode::Opcode] = &[$($crate::reader::opcode::Opcode {
            code: $code,
            name: $name,
            risk: [$($risk,)? $crate::reader::opcode::Risk::None][0],
            request: $request,
            reply: $reply,
        }),*];
    };
}
pub(crate) use opcodes;
