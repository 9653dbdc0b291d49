//! Makes any text short and inert.

use std::fmt::Display;

use itertools::Itertools;
pub(super) use turncoat::engine::group;

/// `text` with long numbers abridged, control characters spelt out, and a cut after `most`.
pub(super) fn tame(text: &str, most: usize) -> String {
    const MOST_DIGITS: usize = 24;
    let (mut tamed, mut rest, mut length) = (String::new(), text, 0);
    while let Some(character) = rest.chars().next() {
        if length >= most {
            // Half a number would mislead, so the cut is at a space if one is near.
            let space = tamed.rfind(' ').filter(|space| tamed.len() - space <= MOST_DIGITS);
            tamed.truncate(space.unwrap_or(tamed.len()));
            return tamed + " ...";
        }
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let (piece, after) = rest.split_at(digits.max(character.len_utf8()));
        let piece = match character {
            _ if digits > MOST_DIGITS => format!("{}..({digits} digits)", &piece[..6]),
            '"' | '\'' | '\\' => piece.to_owned(),
            // This also catches the characters that reorder or hide text.
            _ => piece.escape_debug().to_string(),
        };
        length += piece.chars().count();
        tamed += &piece;
        rest = after;
    }
    tamed
}

/// All of `items` if they are at most `most`, and otherwise the first few and a count.
pub(super) fn list(items: &[impl Display], most: usize) -> String {
    if items.len() <= most {
        return items.iter().join(", ");
    }
    let listed = most / 2;
    format!("{} and {} more", items[..listed].iter().join(", "), items.len() - listed)
}

pub(super) fn capitalized(sentence: &str) -> String {
    let mut characters = sentence.chars();
    characters.next().map(|it| it.to_ascii_uppercase()).into_iter().chain(characters).collect()
}

#[cfg(test)]
mod tests {
    use super::tame;

    #[test]
    fn control_and_reordering_characters_are_spelt_out() {
        assert_eq!(tame("a\x1b[2J\n\u{202e}é\"", 99), "a\\u{1b}[2J\\n\\u{202e}é\"");
    }

    #[test]
    fn long_numbers_and_long_texts_are_cut() {
        assert_eq!(tame(&format!("1/{}", "7".repeat(2000)), 99), "1/777777..(2000 digits)");
        assert_eq!(tame(&u64::MAX.to_string(), 99), "18446744073709551615");
        assert_eq!(tame("abcdef", 3), "abc ...");
        assert_eq!(tame("[100, 200, 300]", 8), "[100, ...");
    }
}
