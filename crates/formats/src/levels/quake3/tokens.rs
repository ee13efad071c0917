//! Splits the text of entities and of shader scripts into tokens.

/// A word, a quoted string without its quotes, or a brace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Open,
    Close,
    /// A script's statement ends with its line.
    LineEnd,
}

/// Leaves out comments, of both of C's kinds, even where they touch a word.
pub fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        loop {
            text = text.trim_start_matches(|sign| sign <= ' ' && sign != '\n');
            let (token, rest) = match text.as_bytes() {
                [] => return None,
                [b'\n', ..] => (Some(Token::LineEnd), &text[1..]),
                [b'{', ..] => (Some(Token::Open), &text[1..]),
                [b'}', ..] => (Some(Token::Close), &text[1..]),
                [b'/', b'/', ..] => (None, &text[text.find('\n').unwrap_or(text.len())..]),
                [b'/', b'*', ..] => (None, text[2..].split_once("*/").unwrap_or_default().1),
                [b'"', ..] => {
                    let (word, rest) = text[1..].split_once('"').unwrap_or((&text[1..], ""));
                    (Some(Token::Word(word)), rest)
                }
                _ => {
                    let ends = |&at: &usize| {
                        matches!(
                            text.as_bytes()[at..],
                            [..=b' ' | b'{' | b'}', ..] | [b'/', b'/' | b'*', ..]
                        )
                    };
                    let (word, rest) =
                        text.split_at((1..text.len()).find(ends).unwrap_or(text.len()));
                    (Some(Token::Word(word)), rest)
                }
            };
            text = rest;
            if token.is_some() {
                return token;
            }
        }
    })
}

/// The finite numbers among some words.
pub fn numbers<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<f64> {
    let parsed = words.into_iter().filter_map(|word| word.trim_matches(['(', ')']).parse().ok());
    parsed.filter(|number: &f64| number.abs() < 1e9).collect()
}

pub fn floats(words: &[&str]) -> Vec<f32> {
    numbers(words.iter().copied()).into_iter().map(|number| number as f32).collect()
}
