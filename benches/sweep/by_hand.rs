//! The formulas of `examples/lpddr5.sncv` as one would write them in Rust: the constants known to
//! the compiler, plain sums, no range checks, and nothing that the six results do not need.

type Errors = [f64; 3];

const TRIM_136_TO_128: [f64; 6] = [0.94, 0.11, 0.89, 0.009, 0.15, 0.83];
const TRIM_128_TO_72: [f64; 6] = [0.438, 0.496, 0.314, 0.325, 0.419, 0.175];
const TRIM_72_TO_64: [f64; 6] = [0.89, 0.20, 0.79, 0.03, 0.27, 0.70];

#[inline(always)]
fn trim([single, double, triple]: Errors, by: [f64; 6]) -> Errors {
    [
        single * by[0] + double * by[1] + triple * by[3],
        double * by[2] + triple * by[4],
        triple * by[5],
    ]
}

/// Residual, latent, SPFM, LFM, PMHF, and the level from 0 to 4.
#[inline(always)]
fn metrics(rate: f64) -> [f64; 6] {
    let each = rate * 0.0748;
    let die = trim([0.0, each * 0.83, each * 0.17], TRIM_136_TO_128);
    let bus = trim(die, TRIM_128_TO_72);
    let core = trim(bus, TRIM_72_TO_64);
    let residual = each * 0.5 + bus[2] * 0.56 + each + each;
    let latent = core[0] + core[1] + core[2] + each * 0.5 + 0.3;
    let spfm = 1.0 - residual / rate;
    let lfm = 1.0 - latent / (rate - residual);
    let meets = |least_spfm, least_lfm, pmhf| {
        f64::from((spfm >= least_spfm) & (lfm >= least_lfm) & (residual < pmhf))
    };
    let level = f64::from(residual < 1000.0)
        + meets(0.9, 0.6, 100.0)
        + meets(0.97, 0.8, 100.0)
        + meets(0.99, 0.9, 10.0);
    [residual, latent, spfm, lfm, residual, level]
}

pub const BLOCK: usize = 1024;

/// For the rates `first`, `first + step`, …
pub fn fill(first: f64, step: f64, columns: &mut [[f64; BLOCK]; 6]) {
    for index in 0..BLOCK {
        let values = metrics(first + f64::from(index as i32) * step);
        columns.iter_mut().zip(values).for_each(|(column, value)| column[index] = value);
    }
}
