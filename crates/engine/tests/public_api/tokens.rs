//! Tokens as one line of text.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

/// Spaced as rustfmt would, and without the modules in paths, so that moving a type changes nothing.
pub fn text(tokens: impl ToTokens) -> String {
    let mut words = Vec::new();
    split(tokens.into_token_stream(), &mut words);
    let mut line = String::new();
    for (index, word) in words.iter().enumerate() {
        if index > 0 && is_spaced(&words[index - 1], word) {
            line.push(' ');
        }
        line += word;
    }
    line
}

fn split(tokens: TokenStream, words: &mut Vec<String>) {
    let mut is_joined = false;
    for token in tokens {
        let word = token.to_string();
        let pair = words.last().filter(|_| is_joined).map(|last| format!("{last}{word}"));
        is_joined = matches!(&token, TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint);
        match (token, pair) {
            (TokenTree::Group(group), _) => {
                let ends = match group.delimiter() {
                    Delimiter::Parenthesis => Some(["(", ")"]),
                    Delimiter::Bracket => Some(["[", "]"]),
                    Delimiter::Brace => Some(["{", "}"]),
                    Delimiter::None => None,
                };
                words.extend(ends.map(|[open, _]| open.into()));
                split(group.stream(), words);
                words.extend(ends.map(|[_, close]| close.into()));
            }
            (_, Some(pair)) if pair == "::" || pair == "->" || pair.starts_with('\'') => {
                words.pop();
                let is_module = |word: &mut String| pair == "::" && word.starts_with(char::is_lowercase);
                if words.pop_if(is_module).is_none() {
                    words.push(pair);
                }
            }
            _ => words.push(word),
        }
    }
}

fn is_spaced(before: &str, after: &str) -> bool {
    let is_keyword = ["mut", "dyn", "impl", "const"].contains(&before) || before.starts_with('\'');
    let is_call = after == "(" && !is_keyword && before.ends_with(|end: char| end.is_alphanumeric());
    !(is_call
        || ["(", "[", "<", "&", "::", "?", "!", "*"].contains(&before)
        || [")", "]", "<", ">", ",", ";", ":", "::"].contains(&after))
}
