//! KIF, the prefix syntax of rulesheets, moves and GGP messages.

use std::fmt;

use crate::{Error, Result};

/// The deepest nesting of lists.
pub const MAX_DEPTH: usize = 200;

/// The longest text. Its rules take up to a hundred times as much memory.
pub const MAX_BYTES: usize = 4 << 20;

/// A word or a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// A symbol or a variable, as it was spelt.
    Word(String),
    /// What stands between a pair of parentheses.
    List(Vec<Expression>),
}

/// A form and the line on which it starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    /// Counted from 1.
    pub line: u32,
    /// What stands there.
    pub form: Form,
}

impl Expression {
    /// The word, if it is one.
    pub fn word(&self) -> Option<&str> {
        match &self.form {
            Form::Word(word) => Some(word),
            Form::List(_) => None,
        }
    }

    /// The items, if it is a list.
    pub fn list(&self) -> Option<&[Self]> {
        match &self.form {
            Form::Word(_) => None,
            Form::List(items) => Some(items),
        }
    }

    /// The name and the arguments of `name` or `(name arguments...)`.
    pub fn call(&self) -> Option<(&str, &[Self])> {
        match &self.form {
            Form::Word(word) => Some((word, &[])),
            Form::List(items) => Some((items.first()?.word()?, &items[1..])),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Word(word) => f.write_str(word),
            Form::List(items) => f.write_str(&list(items)),
        }
    }
}

/// `items` between parentheses.
pub fn list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("({})", items.join(" "))
}

/// Reads every expression of `text`. A semicolon starts a comment.
pub fn parse(text: &str) -> Result<Vec<Expression>> {
    if text.len() > MAX_BYTES {
        return Err(Error::TooLarge(format!("their text is over {} MiB", MAX_BYTES >> 20)));
    }
    // The items of the innermost open list; below it, each outer list and where the next one began.
    let mut items = Vec::new();
    let mut outer: Vec<(Vec<Expression>, u32)> = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let mut rest = text.split(';').next().unwrap_or_default();
        while let Some(start) = rest.find(|c| !is_blank(c)) {
            rest = &rest[start..];
            let length = rest.find(|c| is_blank(c) || "()".contains(c)).unwrap_or(rest.len());
            let token;
            (token, rest) = rest.split_at(length.max(1));
            match token {
                "(" if outer.len() == MAX_DEPTH => {
                    return Err(Error::at(line, format!("lists nest more than {MAX_DEPTH} deep")));
                }
                "(" => outer.push((std::mem::take(&mut items), line)),
                ")" => {
                    let (around, line) =
                        outer.pop().ok_or_else(|| Error::at(line, "a ')' closes nothing"))?;
                    let form = Form::List(std::mem::replace(&mut items, around));
                    items.push(Expression { line, form });
                }
                word => items.push(Expression { line, form: Form::Word(word.into()) }),
            }
        }
    }
    match outer.first() {
        Some(&(_, line)) => Err(Error::at(line, "a '(' is never closed")),
        None => Ok(items),
    }
}

/// Reads a text that holds exactly one expression.
pub fn parse_one(text: &str) -> Result<Expression> {
    let [expression] = <[Expression; 1]>::try_from(parse(text)?)
        .map_err(|all| Error::Invalid(format!("expected one expression, found {}", all.len())))?;
    Ok(expression)
}

/// Control characters count as blanks, for the end-of-file mark of old editors.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || c == '\u{feff}'
}
