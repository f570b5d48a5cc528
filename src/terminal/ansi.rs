//! Lets through only the escape sequences that draw.
//!
//! The emulator so never sees a query to answer, a link, a title, a clipboard request or a mouse
//! mode, and binary data cannot leave it in a state that swallows the text which follows.

const MOST_PARAMETER_BYTES: usize = 64;
const MOST_STRING_CHARACTERS: usize = 512;
/// The emulator loops as often as some parameters say.
const MOST_PARAMETER: u32 = 255;
/// Colours, and moving, erasing, inserting and scrolling.
const DRAWING: &str = "m@ABCDEFGHJKLMPSTXZ`adefrsu";
/// Insertion, cursor keys, wrapping, the cursor, the other screen and bracketed paste.
const MODES: [&str; 8] = ["4", "?1", "?7", "?25", "?47", "?1047", "?1049", "?2004"];

pub enum Token {
    Character(char),
    /// Whole, so that nothing of ours can land inside it.
    Sequence(String),
}

#[derive(Default)]
pub enum Parser {
    #[default]
    Ground,
    Escape,
    CharacterSet(char),
    Parameters(String),
    /// Such as a title, of this many characters so far.
    Text(usize),
}

impl Parser {
    pub fn push(&mut self, character: char) -> Option<Token> {
        let (next, token) = match (std::mem::take(self), character) {
            (_, '\x1B') => (Self::Escape, None),
            (Self::Ground, _) => (Self::Ground, Some(Token::Character(character))),
            (_, _) if character.is_control() => (Self::Ground, Some(Token::Character(character))),
            (Self::Text(length), _) if length < MOST_STRING_CHARACTERS => (Self::Text(length + 1), None),
            (Self::Escape, '[') => (Self::Parameters(String::new()), None),
            (Self::Escape, ']' | 'P' | 'X' | '^' | '_') => (Self::Text(0), None),
            (Self::Escape, ' '..='/') => (Self::CharacterSet(character), None),
            (Self::Escape, '7' | '8' | 'D' | 'E' | 'M') => {
                (Self::Ground, Some(Token::Sequence(format!("\x1B{character}"))))
            }
            (Self::CharacterSet('('), '0' | 'B') => {
                (Self::Ground, Some(Token::Sequence(format!("\x1B({character}"))))
            }
            (Self::Parameters(mut parameters), ' '..='?') if parameters.len() < MOST_PARAMETER_BYTES => {
                parameters.push(character);
                (Self::Parameters(parameters), None)
            }
            (Self::Parameters(parameters), '@'..='~') => {
                (Self::Ground, control_sequence(&parameters, character).map(Token::Sequence))
            }
            (Self::Escape | Self::CharacterSet(_), '0'..='~') => (Self::Ground, None),
            _ => (Self::Ground, Some(Token::Character(character))),
        };
        *self = next;
        token
    }
}

fn control_sequence(parameters: &str, last: char) -> Option<String> {
    if matches!(last, 'h' | 'l') {
        return MODES.contains(&parameters).then(|| format!("\x1B[{parameters}{last}"));
    }
    // `3 J` would erase the scrollback.
    if !DRAWING.contains(last) || (last == 'J' && parameters.contains('3')) {
        return None;
    }
    let mut sequence = String::from("\x1B[");
    for part in parameters.split_inclusive([';', ':']) {
        let digits = part.trim_end_matches([';', ':']);
        if !digits.is_empty() {
            sequence += &digits.parse::<u32>().ok()?.min(MOST_PARAMETER).to_string();
        }
        sequence += &part[digits.len()..];
    }
    sequence.push(last);
    Some(sequence)
}
