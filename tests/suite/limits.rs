//! The limits: what is past one is refused by name, in little memory.

use crate::folder::{Folder, said};
use crate::shared::limits::{looped, ron};

#[test]
fn what_is_past_a_limit_is_refused_by_name_within_500_megabytes() {
    let folder = Folder::new();
    let with_variation =
        |wgsl: &str| ron("()").replacen("1,", &format!("1, variations: {{\"a\": {wgsl:?}}},"), 1);
    let lsystem = include_str!("../fixtures/families-1.flame.ron").replace("depth: 3", "depth: 40");
    let mut stl = vec![0; 80];
    stl.extend(10_000_001_u32.to_le_bytes());
    let mut bmp = folder.shell("convert shapes.png BMP3:-").stdout;
    bmp[18..26].copy_from_slice(&[20_000_u32, 10_001].map(u32::to_le_bytes).concat());
    let xforms = "<xform weight=\"1\" linear=\"1\"/>".repeat(1025);
    let many = format!("(composition: (), flames: [(generators: [{}])]),", "(),".repeat(1000)).repeat(5000);
    let cases: [(&str, Vec<u8>, u64, &str); 15] = [
        ("info", ron(&"(),".repeat(65)).into(), 0, "layers is 65, past the limit of 64"),
        ("info", ron(&"(),".repeat(5_000_000)).into(), 0, "layers is 5000000"),
        ("info", ron(&format!("(generators: [{}])", "(),".repeat(5_000_000))).into(), 0, "limit of 1024"),
        ("info", format!("(version: 1, compositions: [{many}])").into(), 0, "memory"),
        ("info", format!("<flame>{xforms}</flame>").into(), 0, "limit of 1024"),
        ("info", ron("").replace("()", "(size: (16385, 1))").into(), 0, "limit of 16384"),
        ("info", ron("").into(), (256 << 20) + 1, "size in bytes"),
        ("info", format!("(version: 1, studio: {}", "[".repeat(1_000_000)).into(), 0, "limit of 64"),
        ("info", format!("<flame>{}", "<a>".repeat(1_000_000)).into(), 0, "64"),
        ("info", lsystem.into(), 0, "limit of 50000000"),
        ("info", with_variation(&looped(1_000_000_000)).into(), 0, "10000"),
        ("info", with_variation(&"(".repeat(100_000)).into(), 0, "limit of 64"),
        ("fit", bmp, 0, "limit of 200000000"),
        ("fit", stl, 84 + 50 * 10_000_001, "limit of 10000000"),
        ("fit", format!("v 0 0 0\n{}", "f 1 1 1 1 1 1 1\n".repeat(2_000_001)).into(), 0, "limit of 10000000"),
    ];
    for (command, bytes, length, cause) in cases {
        std::fs::write(folder.path("input"), &bytes).unwrap();
        let file = std::fs::File::options().write(true).open(folder.path("input")).unwrap();
        file.set_len(length.max(bytes.len() as u64)).unwrap();
        let output = folder.shell(&format!("ulimit -d 500000; flames {command} input"));
        let message = said(&output);
        assert!(
            output.status.code() == Some(1) && message.contains(cause) && message.len() < 300,
            "{cause}: {message}"
        );
    }
}
