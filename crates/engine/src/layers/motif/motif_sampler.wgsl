// A motif's samples, each kept at a place of its own in the cloud. With no cloud they are counted in bins,
// which become the texture of a warp.

// The twin of `Chains::place_in_cloud`.
fn locate(point: vec2f, chain_number: u32, index: u32) -> u32 {
    let place = (chain_number / GROUP * setup.length + index - setup.warm_up - 1u) * GROUP + chain_number % GROUP;
    return select(place, bin_of(point), setup.cloud_len == 0u);
}

fn take_sample(plotted: Plotted, color: vec4f, key: u32) {
    if setup.cloud_len == 0u {
        if plotted.is_seen {
            deposit(plotted.bin, color, opacity(), key, IS_OPAQUE);
        }
        return;
    }
    var kept = CloudPoint();
    if plotted.is_seen & is_within(plotted.point.x, FARTHEST_POINT) & is_within(plotted.point.y, FARTHEST_POINT) {
        kept = CloudPoint(color, plotted.point, opacity());
    }
    cloud[plotted.bin] = kept;
}
