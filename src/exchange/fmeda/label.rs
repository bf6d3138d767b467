//! The labels of a sheet's own totals and metrics.

use super::role::{without_units, words};
use crate::formats::heading::among;
use crate::formats::table::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    /// Heads a row of sums, each under its column.
    Total,
    /// The same, perhaps of the rows just above it only.
    Subtotal,
    AllRates,
    RelatedRates,
    UnrelatedRates,
    /// The rate that the metrics are to be taken of.
    GivenTotal,
    Residual,
    Latent,
    Detected,
    Safe,
    Spfm,
    Lfm,
    Pmhf,
    Lifetime,
    /// An ASIL or a target, which is neither an input nor checked.
    Level,
}

const SUMS: &str = "total totals sum sums summe gesamt σ subtotal";

const SPELLINGS: [(Label, &str); 13] = [
    (Label::AllRates, "failurerate fit rate lambda"),
    (Label::RelatedRates, "safetyrelated safetyrelatedfailurerate sr lambdasr"),
    (Label::UnrelatedRates, "notsafetyrelated nonsafetyrelated notsafetyrelatedfailurerate nsr"),
    (Label::GivenTotal, "giventotal"),
    (
        Label::Residual,
        "residual residualfaults residualrate spfrf residualorsinglepoint residualandsinglepoint",
    ),
    (Label::Latent, "latent latentfaults latentrate mpfl latentmultipoint"),
    (Label::Detected, "detected detectedfaults detectedmultipoint"),
    (Label::Safe, "safe safefaults"),
    (
        Label::Spfm,
        "spfm singlepointfaultmetric singlepointfaultsmetric singlepointfaultmetricspfm spfmetric",
    ),
    (Label::Lfm, "lfm latentfaultmetric latentfaultsmetric latentfaultmetriclfm lfmetric"),
    (Label::Pmhf, "pmhf probabilisticmetricforrandomhardwarefailures"),
    (
        Label::Lifetime,
        "lifetime lifetimeyears tlifetime operatinglifetime vehiclelifetime missiontime",
    ),
    (Label::Level, "asil level levelreached target targetasil asiltarget"),
];

/// A cell such as `SPFM = 97%` is a label and its figure.
pub(super) fn split(text: &str) -> (&str, &str) {
    text.split_once(['=', ':']).map_or((text, ""), |(label, figure)| (label.trim(), figure.trim()))
}

impl Label {
    pub(super) fn of(cell: &Cell) -> Option<Self> {
        let Cell::Text(text) = cell else { return None };
        let text = split(text).0;
        if text.len() > 80 {
            return None;
        }
        let spelt = |text: &str| {
            without_units(text, |key| {
                SPELLINGS.iter().find(|(_, list)| among(key, list)).map(|&(label, _)| label)
            })
        };
        let is_sum = |word: &String| among(word, SUMS);
        match &words(text)[..] {
            [] => (text == "∑").then_some(Self::Total),
            [first, second]
                if [first, second].iter().any(|word| among(word, "target required"))
                    && [first, second].iter().any(|word| among(word, "spfm lfm pmhf")) =>
            {
                Some(Self::Level)
            }
            [word] if word == "subtotal" => Some(Self::Subtotal),
            [word] if is_sum(word) => Some(Self::Total),
            [grand, word] if grand == "grand" && is_sum(word) => Some(Self::Total),
            [word, rest @ ..] if is_sum(word) => spelt(&rest.join(" ")).or(Some(Self::Subtotal)),
            [.., word] if among(word, "total subtotal") => spelt(text).or(Some(Self::Subtotal)),
            // Without a word for a sum, these are headings.
            _ => spelt(text).filter(|label| {
                !matches!(label, Self::AllRates | Self::RelatedRates | Self::UnrelatedRates)
            }),
        }
    }
}
