//! Pictures that are stored, and so are interpolated where they are read between their texels.

use bevy_math::{DVec2, DVec4, IVec2, UVec2};
use fractal_flames_engine::NodePicture;

/// It is centred on the origin of the graph's space.
#[derive(Clone)]
pub struct Texture {
    size: IVec2,
    half_size: DVec2,
    pub texels: Vec<DVec4>,
}

/// Half of a picture's width and height, where its long side is 2.
pub fn frame_of(size: UVec2) -> DVec2 {
    size.as_dvec2() / f64::from(size.max_element())
}

/// The centres of a picture's pixels, row by row.
pub fn centres(size: UVec2) -> impl Iterator<Item = DVec2> {
    let centre = move |x, y| (2 * UVec2::new(x, y) + 1).as_dvec2() / f64::from(size.max_element());
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| centre(x, y) - frame_of(size)))
}

impl Texture {
    /// One that fills the frame of a picture of this size.
    pub fn new(size: UVec2, texels: Vec<DVec4>) -> Self {
        Self { size: size.as_ivec2(), half_size: frame_of(size), texels }
    }

    /// The finest level of a picture's mipmap whose texels are half a pixel wide, when it just covers the frame.
    pub fn covering(picture: &NodePicture, frame: DVec2, pixel: f64) -> Self {
        let premultiplied = |bytes: &[u8; 4]| {
            let color = DVec4::from(bytes.map(f64::from)) / 255.0;
            color.with_w(1.0) * color.w
        };
        let size = picture.size().as_dvec2();
        let mut level = Self {
            size: size.as_ivec2(),
            half_size: size * (frame / size).max_element(),
            texels: picture.rgba().as_chunks().0.iter().map(premultiplied).collect(),
        };
        while 2.0 * level.half_size.x / f64::from(level.size.x) < 0.5 * pixel {
            let mean = |at: IVec2| {
                let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
                let sum: DVec4 = corners.iter().map(|corner| level.texel(2 * at + corner)).sum();
                (255.0 * sum / 4.0).round() / 255.0
            };
            let size = (level.size + 1) / 2;
            level = Self { size, texels: places(size).map(mean).collect(), ..level };
        }
        level
    }

    /// The edges repeat.
    fn texel(&self, at: IVec2) -> DVec4 {
        let at = at.clamp(IVec2::ZERO, self.size - 1);
        self.texels[(at.y * self.size.x + at.x) as usize]
    }

    /// Bilinear, and fading out within a `pixel` of its edges.
    pub fn read(&self, point: DVec2, pixel: f64) -> DVec4 {
        let cover = ((self.half_size - point.abs()) / pixel + 1.0).clamp(DVec2::ZERO, DVec2::ONE);
        let inside = point.clamp(-self.half_size, self.half_size);
        let place = (0.5 * inside / self.half_size + 0.5) * self.size.as_dvec2() - 0.5;
        let (corner, share) = (place.floor().as_ivec2(), place - place.floor());
        let row = |start: IVec2| self.texel(start).lerp(self.texel(start + IVec2::X), share.x);
        cover.element_product() * row(corner).lerp(row(corner + IVec2::Y), share.y)
    }

    /// Under a Gaussian that ends at three deviations. What is beyond the edges has no weight.
    pub fn blurred(self, deviation: f64) -> Self {
        let weight = |distance: i32| {
            ((-0.5 * (f64::from(distance) / deviation).powi(2)).exp() - (-4.5_f64).exp()).max(0.0)
        };
        let reach = (3.0 * deviation).ceil() as i32;
        let taps: Vec<(i32, f64)> = (-reach..=reach).map(|distance| (distance, weight(distance))).collect();
        [IVec2::X, IVec2::Y].into_iter().fold(self, |from, along| {
            let mean = |at: IVec2| {
                let (mut sum, mut total) = (DVec4::ZERO, 0.0);
                for &(distance, weight) in &taps {
                    let tap = at + distance * along;
                    if tap.min_element() >= 0 && tap.cmplt(from.size).all() {
                        (sum, total) = (sum + weight * from.texel(tap), total + weight);
                    }
                }
                sum / total
            };
            Self { texels: places(from.size).map(mean).collect(), ..from }
        })
    }
}

fn places(size: IVec2) -> impl Iterator<Item = IVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| IVec2::new(x, y)))
}
