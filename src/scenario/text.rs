//! From the bytes of a file to text that is safe to parse.

use std::borrow::Cow;

use crate::{Error, limits};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    if bytes.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(Error::new(format!("the file is larger than the limit of {limit} MiB")));
    }
    // JSON starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err(Error::new("the file is UTF-32 or binary; save it as UTF-8"))
        }
        [0xFF, 0xFE, rest @ ..] | rest @ [_, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => {
            str::from_utf8(rest).map(Cow::from).map_err(|error| {
                let valid = String::from_utf8_lossy(&rest[..error.valid_up_to()]);
                located(&valid, valid.len(), "the text is not UTF-8 or UTF-16; save it as UTF-8")
            })
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, Error> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| located(&text, text.len(), "the UTF-16 text is damaged"))?);
    }
    match rest {
        [] => Ok(text.into()),
        _ => Err(located(&text, text.len(), "the UTF-16 text ends in half a character")),
    }
}

/// Refuses deep nesting before a recursive parser meets it.
pub(super) fn check_nesting(text: &str) -> Result<(), Error> {
    let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            let cause = format!("the nesting is deeper than the limit of {}", limits::NESTING);
            return Err(located(text, offset, &cause));
        }
    }
    Ok(())
}

/// Refuses exponents that would make a small file stand for a huge one, before any is expanded.
/// One that is too large by itself is left to the reader, which knows whether it is in a number.
pub(super) fn check_exponents(text: &str) -> Result<(), Error> {
    let mut sum = 0;
    for (offset, pair) in text.as_bytes().windows(2).enumerate() {
        let [b'0'..=b'9' | b'.', b'e' | b'E'] = pair else { continue };
        let rest = text[offset + 2..].trim_start_matches(['+', '-']);
        let (digits, rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        if !rest.starts_with(|it: char| it.is_ascii_alphabetic()) {
            sum += digits.parse().ok().filter(|&it| it <= limits::DIGITS).unwrap_or(0);
        }
        if sum > limits::EXPONENTS {
            let limit = limits::EXPONENTS;
            let cause = format!("the exponents so far add up to more than the limit of {limit}");
            return Err(located(text, offset, &cause));
        }
    }
    Ok(())
}

/// An error that starts with the line and column of the byte at `offset`.
pub(super) fn located(text: &str, offset: usize, cause: &str) -> Error {
    let before = &text[..offset];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    Error::new(format!("line {line}, column {column}: {cause}"))
}
