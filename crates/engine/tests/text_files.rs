//! Text files as people save them.

use fractal_flames_engine::{FlameFile, Triangles, Variations};

use crate::folder::Folder;
use crate::shared::text_files::{WGSL, spellings};

const XML: &str = "<flame name=\"Été, 1,5\" size=\"64 48\" center=\"0.25 -1.125\" scale=\"12.5\">\n\
    <xform weight=\"1.125\" color=\"0.5\" julian=\"0.75\" julian_dist=\"1.5\" coefs=\"0.5 0 0 0.5 -0.25 1e-1\"/>\n\
    <color index=\"0\" rgb=\"255 127.5 0\"/>\n</flame>\n";
const RON: &str =
    "(version: 1, compositions: [(\ncomposition: (),\nflames: [(name: \"Été\",\nbeta: 2.5)])])\n";
const OBJ: &str = "v 0 0 0\nv 1.5 0 0\nv 0 1.5 0\nv 0 0 1.125\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";

fn open(text: &str) -> Result<FlameFile, String> {
    FlameFile::from_bytes(text.as_bytes()).map_err(|error| error.to_string())
}

#[test]
fn a_flame_file_reads_the_same_however_it_was_saved() {
    for (clean, comment) in [(XML, "<!-- é <flame> -->"), (RON, "/* é [ */ // \" flames: [")] {
        for bytes in spellings(clean, comment) {
            assert_eq!(FlameFile::from_bytes(&bytes).unwrap(), open(clean).unwrap());
        }
    }
}

#[test]
fn a_mesh_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    for bytes in spellings(OBJ, "# é f 1").into_iter().chain([OBJ.replace('.', ",").into()]) {
        std::fs::write(folder.path("a.txt"), bytes).unwrap();
        let mesh = Triangles::load(folder.path("a.txt")).unwrap();
        assert_eq!((mesh.positions()[3].z, mesh.corners().len()), (1.125, 4));
    }
}

#[test]
fn a_decimal_comma_is_read_where_it_leaves_no_doubt_and_named_elsewhere() {
    assert_eq!(open(&XML.replace('.', ",")), open(XML));
    assert_eq!(open(&XML.replace("dist=\"1.5", "dist=\"1,5")), open(XML));
    let doubtful = open(&XML.replace("1.125\" color", "1,125\" color")).unwrap_err();
    assert!(doubtful.contains("line 2") && doubtful.contains("decimal point"), "{doubtful}");
    let in_ron = open(&RON.replace('.', ",")).unwrap_err();
    assert!(in_ron.contains("line 4") && in_ron.contains("decimal comma"), "{in_ron}");
    let in_wgsl = Variations::default().add("a", &WGSL.replace('.', ",")).unwrap_err().to_string();
    assert!(in_wgsl.contains("line 1") && in_wgsl.contains("decimal comma"), "{in_wgsl}");
}
