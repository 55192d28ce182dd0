// What every pass of a graph has: its textures, and where they lie. `setup.texture` is the one that the pass is for.

// The engine's `graph/layout.rs` says what each is.
struct Sheet {
    to_stored: mat3x2f,
    from_stored: mat3x2f,
    start: vec2i,
    size: vec2u,
    // Where its texels start in their buffer.
    first: u32,
    // The first texture whose texels have the same places.
    alike: u32,
    shrink: u32,
    texel: f32,
    spent_variance: f32,
    spare: f32,
}

@group(0) @binding(1) var<storage> parameters: array<f32>;
@group(0) @binding(2) var<storage> sheets: array<Sheet>;
// See `Home` in the engine's `graph/gpu/mod.rs`.
@group(0) @binding(3) var<storage, read_write> textures: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> picture: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> last_frames: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> next_frames: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> shown: array<vec4f>;

// Where a stored texel is in its buffer.
fn index_of(texture: u32, texel: vec2u) -> u32 {
    return sheets[texture].first + texel.y * sheets[texture].size.x + texel.x;
}

// The column and row of the pass's own texel of this number.
fn own_texel(number: u32) -> vec2u {
    return place_of(number, sheets[setup.texture].size.x);
}
