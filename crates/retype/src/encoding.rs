//! From the bytes of a file to its text, and back.

/// Windows-1252 from 0x80 to 0x9F. The rest of it is Unicode's first 256 characters.
const WINDOWS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// How a file is saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// A byte-order mark, if it has one, stays in the text, where it counts as a space.
    Utf8,
    /// With or without a byte-order mark, which also stays.
    Utf16 {
        /// Whether the high byte comes first.
        is_big_endian: bool,
    },
    /// A guess, for a file that is not Unicode. It deserves a warning.
    Windows1252,
}

/// The text of a file, and how it is saved.
///
/// # Errors
/// Why it is not text, in words that can follow "cannot read it:".
pub fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    let binary = || "it is a binary file, not text".to_owned();
    if let Some(is_big_endian) = utf16_order(&bytes) {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let text =
            char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
        let text = text.ok().filter(|_| rest.is_empty()).ok_or("it is damaged UTF-16")?;
        if text.contains('\0') {
            return Err("it is UTF-32 or binary; save it as UTF-8".to_owned());
        }
        return Ok((text, Encoding::Utf16 { is_big_endian }));
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if has_stray_zero(&text) => return Err(binary()),
        Ok(text) => return Ok((text, Encoding::Utf8)),
        Err(error) => error.into_bytes(),
    };
    if bytes.iter().any(|&byte| byte < b' ' && !b"\t\n\r\x0c".contains(&byte)) {
        return Err(binary());
    }
    // Reading it as Windows-1252 would garble the part that is UTF-8.
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let line = 1 + bytes.utf8_chunks().next().map_or(0, |it| it.valid().matches('\n').count());
        return Err(format!("line {line} is not UTF-8 text, though other parts are"));
    }
    let high = |byte: u8| WINDOWS.chars().nth(usize::from(byte.checked_sub(0x80)?));
    Ok((
        bytes.iter().map(|&byte| high(byte).unwrap_or(byte.into())).collect(),
        Encoding::Windows1252,
    ))
}

/// Whether `bytes` are big-endian, if they are UTF-16. A program starts with characters below 256.
fn utf16_order(bytes: &[u8]) -> Option<bool> {
    match *bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(false),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(true),
        _ => None,
    }
}

/// Whether a zero byte stands where no string or comment can hold it.
fn has_stray_zero(text: &str) -> bool {
    let is_stray = |line: &str| {
        line.split_once('\0').is_some_and(|(it, _)| !it.contains('"') && !it.contains("--"))
    };
    text.contains('\0') && text.lines().any(is_stray)
}

impl Encoding {
    /// `text` as bytes, or as UTF-8 if it has a character that this encoding lacks.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let byte = |c: char| {
            let high = WINDOWS.chars().position(|known| known == c).map(|at| 0x80 + at as u8);
            high.or_else(|| u8::try_from(c).ok())
        };
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16 { is_big_endian: true } => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            Self::Utf16 { .. } => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Windows1252 => {
                text.chars().map(byte).collect::<Option<_>>().unwrap_or_else(|| text.into())
            }
        }
    }
}
