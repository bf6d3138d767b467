//! What a column means, told from its heading.

use crate::formats::table::narrow;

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

/// A heading that holds one piece from each group, and none that is marked with `!`. The first wins.
const PHRASES: [(ColumnRole, &[&str]); 16] = [
    (ColumnRole::Remark, &["remark comment rationale justification description reference source"]),
    (ColumnRole::LatentCoverage, &["coverage dc", "latent mpf multi dualpoint"]),
    (ColumnRole::Coverage, &["coverage"]),
    (ColumnRole::MultiPoint, &["incombination"]),
    (
        ColumnRole::Violates,
        &["violat", "absence potential direct", "!notviolat nonviolat noviolat"],
    ),
    (ColumnRole::LatentMechanism, &["mechanism detectionmeans", "latent mpf multi dualpoint"]),
    (ColumnRole::Mechanism, &["mechanism", "!absence without"]),
    (ColumnRole::Violates, &["violat", "!rate lambda notviolat nonviolat noviolat"]),
    (ColumnRole::Related, &["safetyrelated safetyrelevant", "!rate fit lambda non not"]),
    (ColumnRole::Share, &["distribution"]),
    (ColumnRole::Residual, &["residual", "rate fit lambda"]),
    (ColumnRole::SinglePoint, &["singlepoint", "rate fit lambda"]),
    (ColumnRole::Latent, &["latent", "rate fit lambda"]),
    (ColumnRole::Detected, &["detected", "rate fit lambda", "!undetected safe"]),
    (ColumnRole::Safe, &["safefault safefailure saferate", "rate fit lambda", "!non unsafe"]),
    (ColumnRole::Remark, &["effect"]),
];

/// Words that may follow a heading and only give its unit or its answers.
const TRAILERS: &str = "fit fits fpmh h hr hour hours per in e x y n yes no percent pct million";

/// In lower case, without punctuation.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain = text.chars().map(narrow).collect::<String>().to_lowercase().replace('λ', "lambda");
    plain
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

pub(super) fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Asks `find` about the text run together, then again without each unit at its end.
pub(super) fn without_units<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let mut words = words(text);
    words.truncate(24);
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
            let holds = |group: &&str| match group.strip_prefix('!') {
                Some(group) => !group.split(' ').any(|piece| key.contains(piece)),
                None => group.split(' ').any(|piece| key.contains(piece)),
            };
            PHRASES.iter().find(|(_, groups)| groups.iter().all(holds)).map(|&(role, _)| role)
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
                "Failure rate/FIT|FIT|fit_total|failure_rate|lambda_fit|Base_FIT|λ (FIT)|λ [1/h]|? (FIT)|ë (FIT)|Failure rate （FIT）",
            ),
            (ColumnRole::ModeRate, "FIT_Mode|fit_mode"),
            (
                ColumnRole::Related,
                "Safety-related component to be considered in the calculation?|safety_related|SR?|SR (Y/N)",
            ),
            (ColumnRole::Mode, "Failure Mode|mode|ModeName|Failure\nmode"),
            (
                ColumnRole::Share,
                "Failure mode distribution|FMD|fmd_fraction|fraction|distribution|Failure mode %",
            ),
            (
                ColumnRole::Violates,
                "Failure mode that has the potential to violate the safety goal in absence of safety mechanisms?|violates_sg|violates_goal|is_SPF|PVSG|SPF?",
            ),
            (
                ColumnRole::Mechanism,
                "Safety Mechanism|SM|sm_spf|Safety mechanism(s) allowing to prevent the failure mode from violating the safety goal?",
            ),
            (
                ColumnRole::Coverage,
                "Failure mode coverage wrt. violation of safety goal|DC %|DC[%]|dc_spf|dc_residual|SPF_DC",
            ),
            (
                ColumnRole::MultiPoint,
                "Failure mode that may lead to the violation of safety goal in combination with an independent failure of another component?|MPF?|mpf|mpf_relevant|is_MPF",
            ),
            (
                ColumnRole::LatentMechanism,
                "Detection means? Safety mechanism(s) allowing to prevent the failure mode from being latent?|sm_latent",
            ),
            (
                ColumnRole::LatentCoverage,
                "Failure mode coverage wrt. Latent failures|dc_latent|dc_lf|DC-MPF-L|MPF_DC|DC (latent)",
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
