//! Models of a given number of blocks.

use std::fmt::Write;

/// An FMEDA with a statement for each block: a source, its modes, a mechanism, and a running sum.
pub fn written_out(blocks: usize) -> String {
    let mut text = "param dc = 99%\nsum0 = Sum()\n".to_string();
    let parts = blocks / 4;
    for part in 1..=parts {
        let rate = 1 + part % 97;
        let before = part - 1;
        let _ = write!(
            text,
            "part{part} = BasicEvent({rate} FIT)\nmodes{part} = Split(part{part}, open: 60%, \
             short: 30%)\nguard{part} = Coverage(modes{part}.open, dc: dc, latent_dc: 100%)\n\
             sum{part} = Sum(sum{before}, guard{part}.residual, modes{part}.short)\n"
        );
    }
    text + &format!("goal = ASIL(sum{parts})\n")
}

/// The same blocks, as instances of one component.
pub fn instantiated(blocks: usize) -> String {
    format!(
        "param dc = 99%
        component Part(rate: rate) {{
            modes = Split(BasicEvent(rate), open: 60%, short: 30%)
            guard = Coverage(modes.open, dc: dc, latent_dc: 100%)
            out residual = Sum(guard.residual, modes.short)
        }}
        goal = ASIL([Part((1 + i) * 1 FIT).residual for i in 0..{}])",
        blocks / 4
    )
}
