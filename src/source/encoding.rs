//! Bytes to text and back: UTF-8, UTF-16 and Windows-1252, as editors and spreadsheets save them.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of the start of a file is searched for the signs of UTF-16.
pub(crate) const DETECTION_BYTES: usize = 512;

/// How a file was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
        mark: bool,
    },
    Windows1252,
}

/// Why bytes are not text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("it is saved as UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is UTF-8, but line {line} is in another encoding")]
    MixedEncodings { line: usize },
    #[error("it starts as UTF-16 but is cut off or damaged")]
    DamagedUtf16,
    #[error("it holds zero bytes, so it is not a text file")]
    Binary,
}

impl Encoding {
    /// Tells the encoding from a byte-order mark, or else from the bytes.
    pub(crate) fn detect(bytes: &[u8]) -> Self {
        // Without a mark, UTF-16 shows in the zero bytes of its ASCII characters: they fill more
        // than a quarter of the start, and nearly all stand in the same half of their pairs.
        let head = &bytes[..bytes.len().min(DETECTION_BYTES)];
        let zeros = |half| head.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
        let is_high_half =
            |half: usize| zeros(half) * 4 > head.len() && zeros(1 - half) * 4 < zeros(half);
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Self::Utf8WithMark,
            [0xFF, 0xFE, ..] => Self::Utf16 { big_endian: false, mark: true },
            [0xFE, 0xFF, ..] => Self::Utf16 { big_endian: true, mark: true },
            _ if is_high_half(1) => Self::Utf16 { big_endian: false, mark: false },
            _ if is_high_half(0) => Self::Utf16 { big_endian: true, mark: false },
            _ if std::str::from_utf8(bytes).is_ok() || is_mostly_utf8(bytes) => Self::Utf8,
            _ => Self::Windows1252,
        }
    }

    /// The reverse of [`decode`], for a text whose characters all came from such a file.
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => format!("\u{FEFF}{text}").into(),
            Self::Utf16 { big_endian, mark } => {
                let units = mark.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                units
                    .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                    .collect()
            }
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into(),
        }
    }
}

/// One pasted byte must not turn every other accent of a file into two wrong letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
            - chunk.invalid().len() as i64
    };
    bytes.utf8_chunks().map(balance).sum::<i64>() > 0
}

/// The text of a file without its byte-order mark, or the reason why it is not text.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), DecodeError> {
    if matches!(bytes[..], [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
        return Err(DecodeError::Utf32);
    }
    let encoding = Encoding::detect(&bytes);
    let text = match encoding {
        Encoding::Utf8 | Encoding::Utf8WithMark => {
            if encoding == Encoding::Utf8WithMark {
                bytes.drain(..3);
            }
            String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.iter().filter(|&&b| b == b'\n').count() + 1;
                DecodeError::MixedEncodings { line }
            })?
        }
        Encoding::Utf16 { big_endian, mark } => {
            let encoding = if big_endian { UTF_16BE } else { UTF_16LE };
            let units = if mark { &bytes[2..] } else { &bytes[..] };
            let text = encoding.decode_without_bom_handling_and_without_replacement(units);
            text.ok_or(DecodeError::DamagedUtf16)?.into_owned()
        }
        Encoding::Windows1252 => WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned(),
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok((text, encoding))
}
