// A flame's samples, each counted in the bin where it falls.

fn locate(point: vec2f, chain_number: u32, index: u32) -> u32 {
    let bin = bin_of(point);
    return select(own_layer * setup.bin_stride + bin, NO_BIN, bin == NO_BIN);
}

fn take_sample(plotted: Plotted, color: vec4f, key: u32) {
    if plotted.is_seen {
        deposit(plotted.bin, color, opacity(), key, IS_OPAQUE);
    }
}
