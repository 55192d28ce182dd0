//! The attributes of a `<flame>` that give its 3D camera. Angles are in radians.
//!
//! | | Apophysis, Fractorium | JWildfire |
//! | --- | --- | --- |
//! | `cam_zpos` | Moves the flame down its own z axis | The plane in focus |
//! | `cam_dof` | Blurs both sides of z = 0 | Blurs what is behind that plane, or with `new_dof` all but a ball |
//! | `rotate` | Turns the picture about `center` | Rolls the camera, about the origin |

use bevy_math::Vec3;

use super::dialect::Dialect;
use super::element::{Element, spaced};
use crate::error::Result;
use crate::model::{DepthOfField, Flame, FlameCamera, Focus};

/// Our attribute, for a camera that the others cannot spell exactly. Other programs drop it.
const EXACT: &str = "exact_camera";
const EXACT_NUMBERS: usize = 19;
/// Scatter for each unit of `cam_dof` and of distance.
pub(super) const BLUR_UNIT: f32 = 0.1;
/// What the first release called a camera, which it kept and did not draw.
pub(super) const NOT_DRAWN: &str = "3D camera";

/// The attributes that turn a camera on, unless they are all 0.
const SWITCHES: [&str; 10] = [
    "cam_pitch",
    "cam_yaw",
    "cam_persp",
    "cam_perspective",
    "cam_dof",
    // From here on, JWildfire's alone.
    "cam_roll",
    "cam_zdimish",
    "cam_pos_x",
    "cam_pos_y",
    "cam_pos_z",
];

fn is_jwildfire(flame: &Element) -> bool {
    Dialect::of(flame) == Dialect::JWildfire
}

pub(super) fn read(flame: &Element) -> Result<Option<FlameCamera>> {
    if let Some(numbers) = flame.numbers(EXACT)? {
        return Ok(Some(from_exact(numbers)));
    }
    let number = |name: &str| flame.number::<f32>(name).map(Option::unwrap_or_default);
    let switches = if is_jwildfire(flame) { &SWITCHES[..] } else { &SWITCHES[..5] };
    let values = switches.iter().map(|name| number(name)).collect::<Result<Vec<_>>>()?;
    if values.iter().all(|value| value.abs() < 1e-8) {
        return Ok(None);
    }
    let mut camera = FlameCamera::new(number("cam_pitch")?.to_degrees(), -number("cam_yaw")?.to_degrees());
    camera.perspective = flame.number("cam_perspective")?.map_or_else(|| number("cam_persp"), Ok)?;
    let (blur, z) = (BLUR_UNIT * number("cam_dof")?, number("cam_zpos")?);
    if !is_jwildfire(flame) {
        (camera.offset, camera.sees_behind) = (camera.rotation() * Vec3::new(0.0, 0.0, -z), true);
        return Ok(Some(camera.with_depth_of_field(blur, 0.0)));
    }
    (camera.bank, camera.roll) = (number("cam_roll")?.to_degrees(), number("rotate")?);
    camera.offset = Vec3::new(number("cam_pos_x")?, number("cam_pos_y")?, number("cam_pos_z")?);
    camera.distance = camera.offset.z;
    (camera.fog, camera.fog_start) = (number("cam_zdimish")?.max(0.0), number("cam_zdimdist")?);
    if blur != 0.0 {
        let (blur, usual) = (blur * flame.number("cam_dof_scale")?.unwrap_or(1.0), DepthOfField::default());
        camera.depth_of_field = match flame.get("new_dof") {
            Some("1") => DepthOfField {
                blur,
                focus: Focus::Point,
                at: Vec3::new(number("cam_xfocus")?, number("cam_yfocus")?, number("cam_zfocus")?),
                sharp_radius: flame.number("cam_dof_area")?.unwrap_or(usual.sharp_radius),
                exponent: flame
                    .number("cam_dof_exponent")?
                    .filter(|&power| power > 0.0)
                    .unwrap_or(usual.exponent),
            },
            _ => DepthOfField { blur, focus: Focus::Foreground, at: z * Vec3::Z, ..usual },
        };
    }
    Ok(Some(camera))
}

/// Whether `rotate` belongs to the 3D camera, and so not to the final affine.
pub(super) fn takes_rotation(flame: &Element) -> bool {
    is_jwildfire(flame) && flame.get(EXACT).is_none() && read(flame).is_ok_and(|camera| camera.is_some())
}

/// The parts of a camera that change the picture and are not drawn.
pub(super) fn unsupported(flame: &Element) -> impl Iterator<Item = String> {
    let camera = read(flame).ok().flatten().unwrap_or_default();
    let differs = |name: &str, idle: f32| {
        flame.list::<f32>(name).is_ok_and(|all| all.iter().flatten().any(|&one| one != idle))
    };
    let is_shaped =
        flame.get("cam_dof_shape").is_some_and(|shape| shape != "BUBBLE") || differs("cam_dof_fade", 1.0);
    let is_blurred = camera.depth_of_field.blur != 0.0;
    [
        (is_blurred && is_shaped, "bokeh shape"),
        (is_blurred && differs("blur_curve", 0.0), "blur_curve"),
        (camera.fog > 0.0 && differs("cam_zdimcolor", 0.0), "fog colour"),
    ]
    .into_iter()
    .filter_map(|(is_used, name)| is_used.then_some(name.into()))
}

/// Writes the camera, unless what was kept of the file still says the same.
pub(super) fn write(element: &mut Element, flame: &Flame, notes: &mut Vec<String>) {
    notes.extend(flame.camera.map(|_| "flam3 has no 3D camera".into()));
    let is_only_kept =
        flame.camera.is_none() && flame.foreign.unsupported.iter().any(|name| name == NOT_DRAWN);
    if is_only_kept || read(element) == Ok(flame.camera) {
        return;
    }
    element.remove(&[&SWITCHES[..], &[EXACT, "cam_zpos", "new_dof", "cam_dof_scale"]].concat());
    let Some(camera) = flame.camera else { return };
    let DepthOfField { blur, focus, at, sharp_radius, exponent } = camera.depth_of_field;
    let mut numbers = vec![
        ("cam_pitch", camera.pitch.to_radians()),
        ("cam_yaw", -camera.yaw.to_radians()),
        ("cam_perspective", camera.perspective),
        ("cam_dof", blur / BLUR_UNIT),
    ];
    if is_jwildfire(element) {
        numbers.extend([("cam_roll", camera.bank.to_radians()), ("cam_zpos", at.z)]);
        numbers.extend(["cam_pos_x", "cam_pos_y", "cam_pos_z"].into_iter().zip(camera.offset.to_array()));
        numbers.extend(["cam_xfocus", "cam_yfocus", "cam_zfocus"].into_iter().zip(at.to_array()));
        numbers.extend([("cam_dof_area", sharp_radius), ("cam_dof_exponent", exponent)]);
        numbers.extend([("cam_zdimish", camera.fog), ("cam_zdimdist", camera.fog_start)]);
        numbers.push(("new_dof", f32::from(focus == Focus::Point)));
    } else {
        numbers.push(("cam_zpos", -(camera.rotation().transpose() * camera.offset).z));
    }
    numbers.into_iter().for_each(|(name, value)| element.set(name, value));
    let is_near = |theirs: FlameCamera| {
        // Whether a camera sees behind itself seldom shows.
        let theirs = FlameCamera { sees_behind: camera.sees_behind, ..theirs };
        theirs.numbers().iter().zip(camera.numbers()).all(|(theirs, ours)| (theirs - ours).abs() < 1e-4)
    };
    if !read(element).is_ok_and(|theirs| is_near(theirs.unwrap_or_default())) {
        notes.push("other programs can only come near to this 3D camera".into());
    }
    element.set(EXACT, to_exact(camera));
}

/// Makes the camera independent of `rotate`.
pub(super) fn pin(element: &mut Element, flame: &Flame) {
    if let Some(camera) = flame.camera.filter(|_| takes_rotation(element)) {
        element.set(EXACT, to_exact(camera));
    }
}

/// The value of [`EXACT`].
fn to_exact(camera: FlameCamera) -> String {
    let FlameCamera { pitch, yaw, bank, roll, perspective, distance, offset, fog, fog_start, .. } = camera;
    let DepthOfField { blur, focus, at, sharp_radius, exponent } = camera.depth_of_field;
    let view = [pitch, yaw, bank, roll, perspective, distance, camera.sees_behind.into()];
    let lens = [blur, f32::from(focus as u8), at.x, at.y, at.z, sharp_radius, exponent];
    spaced(view.into_iter().chain(offset.to_array()).chain([fog, fog_start]).chain(lens))
}

fn from_exact(numbers: [f32; EXACT_NUMBERS]) -> FlameCamera {
    let [pitch, yaw, bank, roll, perspective, distance, sees_behind, x, y, z, fog, fog_start, lens @ ..] =
        numbers;
    let [blur, focus, at @ .., sharp_radius, exponent] = lens;
    let focus = [Focus::Plane, Focus::Foreground, Focus::Point][(focus as usize).min(2)];
    let depth_of_field = DepthOfField { blur, focus, at: at.into(), sharp_radius, exponent };
    let (sees_behind, offset) = (sees_behind != 0.0, Vec3::new(x, y, z));
    FlameCamera {
        pitch,
        yaw,
        bank,
        roll,
        perspective,
        distance,
        sees_behind,
        offset,
        depth_of_field,
        fog,
        fog_start,
    }
}
