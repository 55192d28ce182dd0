//! A text in each way that people save it.

pub const WGSL: &str =
    "override by: f32 = 0.25;\nfn variation(p: vec2f, weight: f32) -> vec2f {\nreturn weight * p + by;\n}\n";

/// The same text in each encoding and with each line ending, with and without comments.
pub fn spellings(clean: &str, comment: &str) -> Vec<Vec<u8>> {
    let commented = format!("\n{comment}\n\n{}", clean.replace('\n', &format!(" \n\n\t{comment}\n")));
    let texts =
        [clean.trim_end(), &commented].map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)));
    let encodings = |text: &String| {
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        [
            text.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            text.chars().map(|character| character as u8).collect(),
        ]
    };
    texts.iter().flatten().flat_map(encodings).collect()
}
