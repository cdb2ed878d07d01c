//! The one place where a file becomes text, however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Fault, cause};
use crate::limits;

/// A decoded file: no byte-order mark, and `\n` at the end of lines.
#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Lines that were not UTF-8 and were read as Windows-1252, which is only a guess.
    guessed_lines: Vec<usize>,
    /// Found when a line is first asked for, which for most files is never.
    line_ends: OnceLock<Vec<usize>>,
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        (&self.path, &self.text) == (&other.path, &other.text)
    }
}

impl Eq for Source {}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            path: path.into(),
            text: text.into(),
            guessed_lines: Vec::new(),
            line_ends: OnceLock::new(),
        })
    }

    /// Reads a file that the user named; `-` is standard input.
    pub fn read(path: &Path) -> Result<Arc<Self>, Fault> {
        if path == Path::new("-") {
            return Self::read_from(Path::new("<stdin>"), io::stdin());
        }
        Self::read_from(path, File::open(path).map_err(|error| Self::unreadable(path, &error))?)
    }

    pub fn read_from(path: &Path, reader: impl Read) -> Result<Arc<Self>, Fault> {
        // Room for a usual profile, which then takes one read in place of six.
        let mut bytes = Vec::with_capacity(4096);
        reader
            .take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| Self::unreadable(path, &error))?;
        Self::decode(path, &bytes)
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Fault {
        Fault::new(format!("cannot read {}: {}", path.display(), cause(error)))
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Arc<Self>, Fault> {
        let refuse = |why: String| Fault::new(format!("{} {why}", path.display()));
        if bytes.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            return Err(refuse(format!("is larger than the limit of {limit} MiB")));
        }
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
        let (text, guessed_lines) = if encoding == UTF_8 {
            decode_lines(&bytes[mark..])
        } else {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            let text = text.ok_or_else(|| refuse("is binary, or damaged UTF-16 text".into()))?;
            (text.into_owned(), Vec::new())
        };
        if text.contains('\0') {
            return Err(refuse("is binary, or text in an encoding that is not known".into())
                .help("save it as UTF-8"));
        }
        let text = with_plain_line_ends(text);
        if text.bytes().filter(|byte| matches!(byte, b'\n' | b',')).count() > limits::FILE_ITEMS {
            let limit = limits::FILE_ITEMS;
            return Err(refuse(format!("has more lines and values than the limit of {limit}")));
        }
        Ok(Arc::new(Self {
            path: path.to_owned(),
            text,
            guessed_lines,
            line_ends: OnceLock::new(),
        }))
    }

    /// The line that holds byte `offset`, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        let find_ends = || self.text.match_indices('\n').map(|(end, _)| end).collect();
        self.line_ends.get_or_init(find_ends).partition_point(|&end| end < offset) + 1
    }

    /// Whether the non-ASCII characters near `offset` may not be the ones that were typed.
    pub fn is_guessed_at(&self, offset: usize) -> bool {
        !self.guessed_lines.is_empty()
            && self.guessed_lines.binary_search(&self.line_of(offset)).is_ok()
    }
}

/// UTF-16 without a mark shows in the zero beside each ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// Joined or twice converted files also have stray marks and doubled carriage returns.
fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') && !text.contains('\u{feff}') {
        return text;
    }
    let text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Line by line, so that one Latin-1 comment does not garble the UTF-8 around it.
fn decode_lines(bytes: &[u8]) -> (String, Vec<usize>) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.to_owned(), Vec::new());
    }
    let (mut text, mut guessed) = (String::with_capacity(bytes.len()), Vec::new());
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => {
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
                guessed.push(index + 1);
            }
        }
    }
    (text, guessed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<String, String> {
        Source::decode(Path::new("f"), bytes).map(|s| s.text.clone()).map_err(|f| f.message)
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "ab = 1\n# é\n";
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = format!("\u{feff}{clean}");
        let forms: [Vec<u8>; 8] = [
            marked.clone().into(),
            little(&marked),
            big(&marked),
            little(clean),
            big(clean),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            b"ab = 1\n# \xe9\n".into(),
        ];
        for form in forms {
            assert_eq!(decode(&form).as_deref(), Ok(clean), "{form:?}");
        }
    }

    #[test]
    fn binary_endless_and_crowded_files_are_refused() {
        assert!(decode(b"\x7fELF\x02\0\0").unwrap_err().contains("binary"));
        assert!(decode(&[b','; limits::FILE_ITEMS + 1]).unwrap_err().contains("limit of 200000"));
        let endless = Source::read_from(Path::new("f"), io::repeat(b' '));
        assert_eq!(endless.unwrap_err().message, "f is larger than the limit of 4 MiB");
    }
}
