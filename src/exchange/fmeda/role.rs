//! What a column means, told from its heading.

use crate::formats::heading::{self, among};

macro_rules! roles {
    ($($variant:ident $name:literal $spellings:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum ColumnRole { $($variant,)* }

        impl ColumnRole {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];

            /// As `--column` spells it.
            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// Whole headings, in lower case and without spaces or punctuation.
            fn spellings(self) -> &'static str {
                match self { $(Self::$variant => $spellings,)* }
            }
        }
    };
}

roles! {
    Part "part" "part parts partid partname component componentname componentid element \
        elementname elementid designator referencedesignator refdes subpart subcomponent block \
        blockname module hwelement hardwareelement hwpart hardwarepart bauteil komponente",
    Rate "rate" "fit fits rate fitrate failurerate fittotal totalfit lambda lambdafit lambdatotal \
        basefit basefailurerate baserate partfit componentfit partrate partfailurerate rawfit \
        componentfailurerate totalfailurerate failureratelambda ausfallrate",
    Quantity "quantity" "quantity qty count anzahl",
    Related "safety_related" "safetyrelated sr issr issafetyrelated safetyrelevant \
        sicherheitsrelevant",
    Mode "mode" "mode modes modename failuremode failuremodes failuremodename faultmode fm \
        potentialfailuremode ausfallart fehlerart fehlermodus",
    Kind "kind" "kind faultkind permanenttransient permanentortransient",
    Share "share" "share modeshare fmd fmdfraction fraction modefraction distribution dist \
        moderatio failuremoderatio failuremodeshare failuremodefraction verteilung anteil",
    ModeRate "mode_rate" "fitmode modefit moderate lambdamode modelambda modefailurerate \
        failuremoderate failuremodefit failuremodefailurerate fmfit fitfm fitpermode",
    SafeShare "safe_share" "fsafe safeshare safefraction safefailfraction safefaultfraction \
        safefailurefraction fractionofsafefaults amountofsafefaults safeness",
    Violates "violates" "violates violatessg violatesgoal violatessafetygoal isspf pvsg vsg \
        sgviolation safetygoalviolation",
    Mechanism "mechanism" "mechanism safetymechanism safetymechanisms sm smid smspf spfsm smrf \
        diagnostic sicherheitsmechanismus",
    Coverage "coverage" "coverage dc dcspf spfdc dcrf rfdc dcspfrf dcresidual residualdc kfmcrf \
        diagnosticcoverage diagnosedeckungsgrad",
    MultiPoint "multi_point" "mpf ismpf mpfrelevant multipoint multiplepoint multipointfault \
        multiplepointfault dualpoint dpf",
    LatentMechanism "latent_mechanism" "latentmechanism smlatent latentsm smlf lfsm smmpf mpfsm \
        smmpfl",
    LatentCoverage "latent_coverage" "latentcoverage dclatent latentdc dclf lfdc dcmpf mpfdc \
        dcmpfl dcmpflatent kfmcmpf",
    Residual "residual" "residual rf fitspfrf spfrf rfspf fitrf lambdarf lambdaspfrf fitresidual \
        lambdaspflambdarf",
    SinglePoint "single_point" "spf fitspf lambdaspf",
    Latent "latent" "latent mpfl lf fitmpflatent mpflatent fitlatent fitmpfl lambdampfl",
    Detected "detected" "detected mpfd mpfdp fitmpfdetected mpfdetected fitdetected lambdampfd \
        lambdampfdp",
    Safe "safe" "safe fitsafe lambdas lambdasafe",
    Remark "remark" "remark remarks comment comments note notes description effect effects \
        rationale justification function id fmedaid bemerkung bemerkungen kommentar",
}

/// Describes the headings of a role by the pieces of text that they hold. A heading is compared in
/// lower case, with its words run together.
struct Phrase {
    role: ColumnRole,
    /// The heading must hold a piece from each of these groups.
    any_of: &'static [&'static [&'static str]],
    /// It must hold none of these pieces.
    none_of: &'static [&'static str],
}

impl Phrase {
    fn matches(&self, key: &str) -> bool {
        let holds_any = |pieces: &[&str]| pieces.iter().any(|piece| key.contains(piece));
        self.any_of.iter().all(|group| holds_any(group)) && !holds_any(self.none_of)
    }
}

/// The first phrase that matches decides.
const PHRASES: [Phrase; 16] = {
    use ColumnRole::*;
    const REMARK: &[&str] =
        &["remark", "comment", "rationale", "justification", "description", "reference", "source"];
    const RATE: &[&str] = &["rate", "fit", "lambda"];
    const LATENT: &[&str] = &["latent", "mpf", "multi", "dualpoint"];
    [
        Phrase { role: Remark, any_of: &[REMARK], none_of: &[] },
        Phrase { role: LatentCoverage, any_of: &[&["coverage", "dc"], LATENT], none_of: &[] },
        Phrase { role: Coverage, any_of: &[&["coverage"]], none_of: &[] },
        Phrase { role: MultiPoint, any_of: &[&["incombination"]], none_of: &[] },
        Phrase {
            role: Violates,
            any_of: &[&["violat"], &["absence", "potential", "direct"]],
            none_of: &["notviolat", "nonviolat", "noviolat"],
        },
        Phrase {
            role: LatentMechanism,
            any_of: &[&["mechanism", "detectionmeans"], LATENT],
            none_of: &[],
        },
        Phrase { role: Mechanism, any_of: &[&["mechanism"]], none_of: &["absence", "without"] },
        Phrase {
            role: Violates,
            any_of: &[&["violat"]],
            none_of: &["rate", "lambda", "notviolat", "nonviolat", "noviolat"],
        },
        Phrase {
            role: Related,
            any_of: &[&["safetyrelated", "safetyrelevant"]],
            none_of: &["rate", "fit", "lambda", "non", "not"],
        },
        Phrase { role: Share, any_of: &[&["distribution"]], none_of: &[] },
        Phrase { role: Residual, any_of: &[&["residual"], RATE], none_of: &[] },
        Phrase { role: SinglePoint, any_of: &[&["singlepoint"], RATE], none_of: &[] },
        Phrase { role: Latent, any_of: &[&["latent"], RATE], none_of: &[] },
        Phrase { role: Detected, any_of: &[&["detected"], RATE], none_of: &["undetected", "safe"] },
        Phrase {
            role: Safe,
            any_of: &[&["safefault", "safefailure", "saferate"], RATE],
            none_of: &["non", "unsafe"],
        },
        Phrase { role: Remark, any_of: &[&["effect"]], none_of: &[] },
    ]
};

/// Words that may follow a heading and only give its unit or its answers.
const TRAILERS: &str = "fit fits fpmh h hr hour hours per in e x y n yes no percent pct million";

/// The words of a heading, with λ spelled out.
pub(super) fn words(text: &str) -> Vec<String> {
    heading::words(text).iter().map(|word| word.replace('λ', "lambda")).collect()
}

/// Asks `find` about the text run together, then again without each unit at its end.
pub(super) fn without_units<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    /// A longer text is a sentence, and trying each of its endings would only cost time.
    const MAX_WORDS: usize = 24;
    let mut words = words(text);
    words.truncate(MAX_WORDS);
    loop {
        if let Some(found) = find(&words.concat()) {
            return Some(found);
        }
        let last = words.pop()?;
        if !among(&last, TRAILERS) && !last.starts_with(char::is_numeric) {
            return None;
        }
    }
}

impl ColumnRole {
    pub(crate) fn of(heading: &str) -> Option<Self> {
        let spelt = |text: &str| {
            without_units(text, |key| Self::ALL.iter().copied().find(|r| among(key, r.spellings())))
        };
        let phrase = || {
            let key = words(heading).concat();
            PHRASES.iter().find(|phrase| phrase.matches(&key)).map(|phrase| phrase.role)
        };
        let before_bracket = || spelt(heading.split(['(', '[', '（']).next()?);
        // What a foreign code page makes of the λ in `λ (FIT)`.
        let garbled = || {
            let rest = heading.trim_start_matches(|c| ('\u{80}'..'\u{200}').contains(&c));
            spelt(rest).filter(|&role| role == Self::Rate)
        };
        Some(match spelt(heading).or_else(phrase).or_else(before_bracket).or_else(garbled)? {
            Self::Safe if heading.contains('%') => Self::SafeShare,
            Self::Mode if heading.contains('%') => Self::Share,
            Self::SinglePoint if heading.contains('?') => Self::Violates,
            // A question is no rate, and the rate of all multi-point faults is no flag.
            role if role.is_computed() && heading.contains(['?', '%']) => return None,
            Self::MultiPoint | Self::Related | Self::Violates
                if words(heading).contains(&"fit".into()) =>
            {
                return None;
            }
            role => role,
        })
    }

    /// Columns that the sheet works out from the others.
    pub(super) fn is_computed(self) -> bool {
        matches!(
            self,
            Self::Residual | Self::SinglePoint | Self::Latent | Self::Detected | Self::Safe
        )
    }

    pub(super) fn is_rate(self) -> bool {
        self.is_computed() || matches!(self, Self::Rate | Self::ModeRate)
    }

    pub(super) fn is_ratio(self) -> bool {
        matches!(self, Self::Share | Self::SafeShare | Self::Coverage | Self::LatentCoverage)
    }

    pub(super) fn may_repeat(self) -> bool {
        matches!(self, Self::Part | Self::Remark)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_as_people_write_them() {
        let seen = [
            (ColumnRole::Part, "Component Name|component|part|part_id|Element|Designator"),
            (
                ColumnRole::Rate,
                "Failure rate/FIT|FIT|fit_total|failure_rate|lambda_fit|Base_FIT|λ (FIT)|λ \
                 [1/h]|? (FIT)|ë (FIT)|Failure rate （FIT）",
            ),
            (ColumnRole::ModeRate, "FIT_Mode|fit_mode"),
            (
                ColumnRole::Related,
                "Safety-related component to be considered in the calculation?|safety_related|\
                 SR?|SR (Y/N)",
            ),
            (ColumnRole::Mode, "Failure Mode|mode|ModeName|Failure\nmode"),
            (
                ColumnRole::Share,
                "Failure mode distribution|FMD|fmd_fraction|fraction|distribution|Failure mode %",
            ),
            (
                ColumnRole::Violates,
                "Failure mode that has the potential to violate the safety goal in absence of \
                 safety mechanisms?|violates_sg|violates_goal|is_SPF|PVSG|SPF?",
            ),
            (
                ColumnRole::Mechanism,
                "Safety Mechanism|SM|sm_spf|Safety mechanism(s) allowing to prevent the failure \
                 mode from violating the safety goal?",
            ),
            (
                ColumnRole::Coverage,
                "Failure mode coverage wrt. violation of safety goal|DC %|DC[%]|dc_spf|\
                 dc_residual|SPF_DC",
            ),
            (
                ColumnRole::MultiPoint,
                "Failure mode that may lead to the violation of safety goal in combination with \
                 an independent failure of another component?|MPF?|mpf|mpf_relevant|is_MPF",
            ),
            (
                ColumnRole::LatentMechanism,
                "Detection means? Safety mechanism(s) allowing to prevent the failure mode from \
                 being latent?|sm_latent",
            ),
            (
                ColumnRole::LatentCoverage,
                "Failure mode coverage wrt. Latent failures|dc_latent|dc_lf|DC-MPF-L|MPF_DC|DC \
                 (latent)",
            ),
            (ColumnRole::SafeShare, "Fsafe|Safe Fail Fraction|Safe %"),
            (ColumnRole::Residual, "Residual or Single-Point Fault failure rate/FIT|fit_spf_rf|RF"),
            (
                ColumnRole::Latent,
                "Latent Multiple-Point Fault failure rate/FIT|fit_mpf_latent|MPF-L",
            ),
        ];
        for (role, headings) in seen {
            for heading in headings.split('|') {
                for written in [heading.to_owned(), heading.to_uppercase(), heading.to_lowercase()]
                {
                    assert_eq!(ColumnRole::of(&written), Some(role), "{written}");
                }
            }
        }
    }

    #[test]
    fn near_misses_mean_nothing() {
        for heading in [
            "",
            "%",
            "Part number",
            "MPF (FIT)",
            "Safety-related FIT",
            "Detected?",
            "Cannot violate the goal",
        ] {
            assert_eq!(ColumnRole::of(heading), None, "{heading}");
        }
    }

    #[test]
    fn every_name_is_also_a_heading() {
        for &role in ColumnRole::ALL.iter().filter(|&&role| role != ColumnRole::SinglePoint) {
            assert_eq!(ColumnRole::of(role.name()), Some(role));
        }
    }
}
