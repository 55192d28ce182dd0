//! The numbered palettes of an installed flam3. They are under the GPL, so none is shipped here.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::element::hex_bytes;
use crate::gradients::ENTRIES;
use crate::model::limits;

const VARIABLE: &str = "flam3_palettes";
const INSTALLED: [&str; 4] = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"];

type Colors = Vec<[f32; 3]>;

/// The palette file, which is read when a flame first needs it.
#[derive(Default)]
pub(super) struct Library(OnceLock<Result<HashMap<i64, Colors>, String>>);

impl Library {
    /// Palette `number` with its hues turned by `hue` of a circle, or a line on what is missing.
    pub fn get(&self, number: i64, hue: f32) -> Result<Colors, String> {
        let missing = |cause: &str| format!("palette {number} is missing, so the flame is white: {cause}");
        let palettes = self.0.get_or_init(load).as_ref().map_err(|cause| missing(cause))?;
        let colors =
            palettes.get(&number).ok_or_else(|| missing("flam3's palette file has no such number"))?;
        let turn = |&color: &[f32; 3]| {
            let [old, saturation, value] = to_hsv(color);
            from_hsv([old + hue.fract(), saturation, value])
        };
        Ok(if hue == 0.0 { colors.clone() } else { colors.iter().map(turn).collect() })
    }
}

/// Blends two colours in HSV, the short way round the hue circle.
pub(super) fn blend(from: [f32; 3], to: [f32; 3], share: f32) -> [f32; 3] {
    let (mut from, to) = (to_hsv(from), to_hsv(to));
    from[0] += (to[0] - from[0]).round_ties_even();
    from_hsv(mix(from, to, share))
}

/// Hue is in turns. Grey has hue 0.
fn to_hsv([red, green, blue]: [f32; 3]) -> [f32; 3] {
    let color = bevy_color::Hsva::from(bevy_color::Srgba::rgb(red, green, blue));
    [color.hue / 360.0, color.saturation, color.value]
}

fn from_hsv([hue, saturation, value]: [f32; 3]) -> [f32; 3] {
    [5.0, 3.0, 1.0].map(|phase| {
        let sixth = (phase + 6.0 * hue).rem_euclid(6.0);
        value * (1.0 - saturation * sixth.min(4.0 - sixth).clamp(0.0, 1.0))
    })
}

fn load() -> Result<HashMap<i64, Colors>, String> {
    let mut installed =
        INSTALLED.iter().map(|prefix| Path::new(prefix).join("share/flam3/flam3-palettes.xml"));
    let path = std::env::var_os(VARIABLE).map(PathBuf::from).or_else(|| installed.find(|path| path.exists()));
    let path =
        path.ok_or(format!("install flam3, or set `{VARIABLE}` to the path of its flam3-palettes.xml"))?;
    let mut bytes = Vec::new();
    std::fs::File::open(&path)
        .and_then(|file| file.take(limits::FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read flam3's palette file {}: {}", path.display(), error.kind()))?;
    let mut reader = Reader::from_reader(bytes.as_slice());
    let mut palettes = HashMap::new();
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => palettes.extend(entry(&tag)),
            Ok(Event::Eof) | Err(_) => return Ok(palettes),
            Ok(_) => {}
        }
    }
}

/// Reads `<palette number="N" data="00RRGGBB…"/>`.
fn entry(tag: &BytesStart) -> Option<(i64, Colors)> {
    let attribute = |name| String::from_utf8(tag.try_get_attribute(name).ok()??.value.into_owned()).ok();
    let bytes = hex_bytes(&attribute("data")?)?;
    let entries = bytes.as_chunks::<4>().0.get(..ENTRIES)?;
    let colors = entries.iter().map(|&[_, rgb @ ..]| rgb.map(|byte| f32::from(byte) / 255.0));
    Some((attribute("number")?.parse().ok()?, colors.collect()))
}

/// Along the straight line, part by part.
pub(super) fn mix(from: [f32; 3], to: [f32; 3], share: f32) -> [f32; 3] {
    [0, 1, 2].map(|part| from[part] + share * (to[part] - from[part]))
}
