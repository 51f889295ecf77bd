//! Saves a drawing as SVG or PNG.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use oasp_io::files::{has_extension, write_atomically};
use resvg::{tiny_skia, usvg};

/// Built in, so that a PNG has its text on a machine without fonts.
const FONT: &str = "DejaVu Sans";

/// A file name that ends in `.svg` or `.png`.
#[derive(Clone, Debug)]
pub struct ImageFile(PathBuf);

impl FromStr for ImageFile {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let path = PathBuf::from(text);
        ensure!(has_extension(&path, &["png", "svg"]), "a picture's name must end in .svg or .png");
        Ok(Self(path))
    }
}

impl ImageFile {
    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn save(&self, svg: &str) -> Result<()> {
        if has_extension(&self.0, &["png"]) {
            write_atomically(&self.0, &png(svg)?)
        } else {
            write_atomically(&self.0, svg.as_bytes())
        }
    }
}

fn png(svg: &str) -> Result<Vec<u8>> {
    let mut options = usvg::Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    fonts.set_sans_serif_family(FONT);
    fonts.set_serif_family(FONT);
    let tree = usvg::Tree::from_str(svg, &options)?;
    let size = tree.size().to_int_size();
    let mut pixels =
        tiny_skia::Pixmap::new(size.width(), size.height()).context("the picture has no area")?;
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixels.as_mut());
    Ok(pixels.encode_png()?)
}
