/// The start of a file in which its format is looked for, if its name does not tell.
pub(super) const HEAD_BYTES: usize = 4096;

/// A model as a reader gives it. Its warnings have been shown.
pub(super) struct Draft {
    pub text: String,
    /// How the input was read, for people.
    pub account: String,
    pub has_warnings: bool,
    /// It may take long to evaluate, or pass a limit, so only its names and types are checked.
    pub is_slow: bool,
}
