//! What a DXF of AutoCAD 2000 must hold around its entities.

/// The handles of the records that others refer to. Those of the rest count on from these.
pub(super) const MODEL_SPACE: u32 = 1;
const PAPER_SPACE: u32 = 2;
const ROOT: u32 = 3;
const GROUPS: u32 = 4;
const PLOT_STYLES: u32 = 5;
const NORMAL_STYLE: u32 = 6;

/// The header states a bound on the handles before their number is known.
pub(super) const HANDLE_BOUND: u32 = 0x7000_0000;

const SPACES: [(&str, u32); 2] = [("*Model_Space", MODEL_SPACE), ("*Paper_Space", PAPER_SPACE)];

/// The text before the first entity.
pub(super) struct Opening {
    pub text: String,
    pub last_handle: u32,
}

impl Opening {
    /// For a sheet of this width and height, and layers with these names and colour numbers.
    pub(super) fn new(size: [f64; 2], is_in_mm: bool, layers: &[(&str, usize)]) -> Self {
        let ([width, height], units) = (size, if is_in_mm { 4 } else { 0 });
        let text = format!(
            "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n9\n$HANDSEED\n5\n{HANDLE_BOUND:X}\n\
             9\n$INSUNITS\n70\n{units}\n9\n$MEASUREMENT\n70\n1\n\
             9\n$EXTMIN\n10\n0\n20\n0\n30\n0\n9\n$EXTMAX\n10\n{width}\n20\n{height}\n30\n0\n"
        );
        let mut this = Self { text, last_handle: NORMAL_STYLE };
        this.next_section("CLASSES");
        this.next_section("TABLES");
        this.tables(size, layers);
        this.next_section("BLOCKS");
        for (name, owner) in SPACES {
            let [begin, end] = [(); 2].map(|()| this.handle());
            let common = format!("330\n{owner:X}\n100\nAcDbEntity\n8\n0\n100");
            this.text += &format!(
                "0\nBLOCK\n5\n{begin:X}\n{common}\nAcDbBlockBegin\n2\n{name}\n70\n0\n\
                 10\n0\n20\n0\n30\n0\n3\n{name}\n1\n\n0\nENDBLK\n5\n{end:X}\n{common}\nAcDbBlockEnd\n"
            );
        }
        this.next_section("ENTITIES");
        this
    }

    fn handle(&mut self) -> u32 {
        self.last_handle += 1;
        self.last_handle
    }

    fn next_section(&mut self, name: &str) {
        self.text += &format!("0\nENDSEC\n0\nSECTION\n2\n{name}\n");
    }

    fn tables(&mut self, [width, height]: [f64; 2], layers: &[(&str, usize)]) {
        let (x, y, side) = (width / 2.0, height / 2.0, width.max(height));
        let view = format!("10\n0\n20\n0\n11\n1\n21\n1\n12\n{x}\n22\n{y}\n40\n{side}\n41\n1\n");
        self.table("VPORT", "Viewport", &[("*Active", view)]);
        let solid = |name| (name, "3\n\n72\n65\n73\n0\n40\n0\n".to_owned());
        self.table("LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"].map(solid));
        let layer = |&(name, color)| {
            (name, format!("62\n{color}\n6\nContinuous\n370\n-3\n390\n{NORMAL_STYLE:X}\n"))
        };
        self.table("LAYER", "Layer", &Vec::from_iter([("0", 7)].iter().chain(layers).map(layer)));
        self.table("STYLE", "TextStyle", &[("Standard", "40\n0\n41\n1\n3\ntxt\n".to_owned())]);
        self.table("VIEW", "View", &[]);
        self.table("UCS", "UCS", &[]);
        self.table("APPID", "RegApp", &[("ACAD", String::new())]);
        self.table("DIMSTYLE", "DimStyle", &[("Standard", String::new())]);
        self.table("BLOCK_RECORD", "Block", &SPACES.map(|(name, _)| (name, String::new())));
    }

    /// Each record has a name, and the tags that follow its flags.
    fn table(&mut self, kind: &str, class: &str, records: &[(&str, String)]) {
        let (table, count) = (self.handle(), records.len());
        self.text += &format!(
            "0\nTABLE\n2\n{kind}\n5\n{table:X}\n330\n0\n100\nAcDbSymbolTable\n70\n{count}\n"
        );
        let mut handle_code = 5;
        if kind == "DIMSTYLE" {
            self.text += "100\nAcDbDimStyleTable\n";
            handle_code = 105;
        }
        for (name, tags) in records {
            let space = SPACES.iter().find(|space| space.0 == *name);
            let (handle, flags) = space.map_or_else(|| (self.handle(), "70\n0\n"), |s| (s.1, ""));
            self.text += &format!(
                "0\n{kind}\n{handle_code}\n{handle:X}\n330\n{table:X}\n100\nAcDbSymbolTableRecord\n\
                 100\nAcDb{class}TableRecord\n2\n{name}\n{flags}{tags}"
            );
        }
        self.text += "0\nENDTAB\n";
    }
}

/// The text after the last entity.
pub(super) fn closing() -> String {
    format!(
        "0\nENDSEC\n0\nSECTION\n2\nOBJECTS\n\
         0\nDICTIONARY\n5\n{ROOT:X}\n330\n0\n100\nAcDbDictionary\n\
         3\nACAD_GROUP\n350\n{GROUPS:X}\n3\nACAD_PLOTSTYLENAME\n350\n{PLOT_STYLES:X}\n\
         0\nDICTIONARY\n5\n{GROUPS:X}\n330\n{ROOT:X}\n100\nAcDbDictionary\n\
         0\nACDBDICTIONARYWDFLT\n5\n{PLOT_STYLES:X}\n330\n{ROOT:X}\n100\nAcDbDictionary\n\
         3\nNormal\n350\n{NORMAL_STYLE:X}\n100\nAcDbDictionaryWithDefault\n340\n{NORMAL_STYLE:X}\n\
         0\nACDBPLACEHOLDER\n5\n{NORMAL_STYLE:X}\n330\n{PLOT_STYLES:X}\n0\nENDSEC\n0\nEOF\n"
    )
}
