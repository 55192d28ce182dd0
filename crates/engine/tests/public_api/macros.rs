//! Expands `macro_rules!`, as far as the items that ours make need it: without hygiene or backtracking.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::discouraged::{AnyDelimiter, Speculative};
use syn::parse::{Parse, ParseStream, Parser};

/// A part of either side of a rule.
enum Part {
    Token(TokenTree),
    Group(Delimiter, Vec<Part>),
    /// `$name`, and in a matcher the kind of fragment after it.
    Variable(String, Option<String>),
    /// `$(...)`, with its separator.
    Repeated(Vec<Part>, TokenStream),
}

/// What a matcher took from an input: its own fragments, and those of each round of its repetitions.
#[derive(Clone, Default)]
struct Taken {
    fragments: HashMap<String, TokenStream>,
    rounds: Vec<Taken>,
}

impl Taken {
    fn has(&self, name: &str) -> bool {
        self.fragments.contains_key(name) || self.rounds.iter().any(|round| round.has(name))
    }
}

/// The output of the first of the `rules` that matches `input`.
pub fn expand(rules: &TokenStream, input: &TokenStream) -> Option<TokenStream> {
    let group = |token| if let TokenTree::Group(group) = token { Some(group.stream()) } else { None };
    let sides: Vec<TokenStream> = rules.clone().into_iter().filter_map(group).collect();
    sides.chunks(2).find_map(|rule| {
        let mut taken = Taken::default();
        let matcher = |input: ParseStream| take(&parts(rule[0].clone(), true), input, &mut taken);
        matcher.parse2(input.clone()).ok()?;
        Some(write(&parts(rule[1].clone(), false), &taken))
    })
}

fn parts(tokens: TokenStream, is_matcher: bool) -> Vec<Part> {
    let (mut tokens, mut all) = (tokens.into_iter(), Vec::new());
    while let Some(token) = tokens.next() {
        all.push(match token {
            TokenTree::Group(group) => Part::Group(group.delimiter(), parts(group.stream(), is_matcher)),
            TokenTree::Punct(sign) if sign.as_char() == '$' => match tokens.next().unwrap() {
                TokenTree::Group(group) => {
                    let is_separator = |token: &TokenTree| !["*", "+", "?"].contains(&&*token.to_string());
                    let separator = tokens.by_ref().take_while(is_separator).collect();
                    Part::Repeated(parts(group.stream(), is_matcher), separator)
                }
                name if name.to_string() == "crate" => Part::Token(name),
                name => {
                    Part::Variable(name.to_string(), is_matcher.then(|| tokens.nth(1).unwrap().to_string()))
                }
            },
            token => Part::Token(token),
        });
    }
    all
}

fn fragment(kind: &str, input: ParseStream) -> syn::Result<TokenStream> {
    fn parsed<T: Parse + ToTokens>(input: ParseStream) -> syn::Result<TokenStream> {
        Ok(input.parse::<T>()?.into_token_stream())
    }
    match kind {
        "block" => parsed::<syn::Block>(input),
        // It stays one operand, wherever it is put.
        "expr" => parsed::<syn::Expr>(input).map(|tokens| quote!((#tokens))),
        "ident" => Ok(Ident::parse_any(input)?.into_token_stream()),
        "item" => parsed::<syn::Item>(input),
        "lifetime" => parsed::<syn::Lifetime>(input),
        "literal" => parsed::<syn::Lit>(input),
        "meta" => parsed::<syn::Meta>(input),
        "pat" => Ok(syn::Pat::parse_multi(input)?.into_token_stream()),
        "path" => parsed::<syn::Path>(input),
        "tt" => parsed::<TokenTree>(input),
        "ty" => parsed::<syn::Type>(input),
        "vis" => parsed::<syn::Visibility>(input),
        _ => panic!("the listing of the API cannot expand a macro that takes a `{kind}`"),
    }
}

fn take(matcher: &[Part], input: ParseStream, taken: &mut Taken) -> syn::Result<()> {
    let expect = |holds: bool| if holds { Ok(()) } else { Err(input.error("the rule does not match")) };
    for part in matcher {
        match part {
            Part::Token(token) => expect(input.parse::<TokenTree>()?.to_string() == token.to_string())?,
            Part::Group(delimiter, inner) => {
                let (found, _, content) = input.parse_any_delimiter()?;
                take(inner, &content, taken)?;
                expect(found == *delimiter && content.is_empty())?;
            }
            Part::Variable(name, kind) => {
                taken.fragments.insert(name.clone(), fragment(kind.as_ref().unwrap(), input)?);
            }
            Part::Repeated(inner, separator) => {
                let mut before = Vec::new();
                while !input.is_empty() {
                    let (ahead, mut round) = (input.fork(), Taken::default());
                    if take(&before, &ahead, &mut round)
                        .and_then(|()| take(inner, &ahead, &mut round))
                        .is_err()
                    {
                        break;
                    }
                    input.advance_to(&ahead);
                    taken.rounds.push(round);
                    before = separator.clone().into_iter().map(Part::Token).collect();
                }
            }
        }
    }
    Ok(())
}

/// Whether these parts use a fragment of this round.
fn uses(parts: &[Part], round: &Taken) -> bool {
    parts.iter().any(|part| match part {
        Part::Token(_) => false,
        Part::Variable(name, _) => round.has(name),
        Part::Group(_, inner) | Part::Repeated(inner, _) => uses(inner, round),
    })
}

fn write(parts: &[Part], taken: &Taken) -> TokenStream {
    let mut output = TokenStream::new();
    for part in parts {
        match part {
            Part::Token(token) => token.to_tokens(&mut output),
            Part::Group(delimiter, inner) => {
                Group::new(*delimiter, write(inner, taken)).to_tokens(&mut output)
            }
            Part::Variable(name, _) => match taken.fragments.get(name) {
                Some(fragment) => fragment.to_tokens(&mut output),
                None => panic!("the listing of the API cannot expand `${name}`"),
            },
            Part::Repeated(inner, separator) => {
                for (index, round) in taken.rounds.iter().filter(|round| uses(inner, round)).enumerate() {
                    let mut round = round.clone();
                    round.fragments.extend(taken.fragments.clone());
                    output.extend((index > 0).then(|| separator.clone()));
                    output.extend(write(inner, &round));
                }
            }
        }
    }
    output
}
