//! Saves a drawing as SVG or PNG.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use oasp_io::files::write_atomically;
use resvg::{tiny_skia, usvg};

/// Built in, so that a PNG has its text on a machine without fonts.
const FONT: &str = "DejaVu Sans";

/// A file name that ends in `.svg` or `.png`.
#[derive(Clone, Debug)]
pub struct ImageFile {
    path: PathBuf,
    is_png: bool,
}

impl FromStr for ImageFile {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let path = PathBuf::from(text);
        match path.extension().map(std::ffi::OsStr::to_ascii_lowercase) {
            Some(ending) if ending == "png" || ending == "svg" => {
                Ok(Self { is_png: ending == "png", path })
            }
            _ => bail!("a picture's name must end in .svg or .png"),
        }
    }
}

impl ImageFile {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn save(&self, svg: &str) -> Result<()> {
        if self.is_png {
            write_atomically(&self.path, &png(svg)?)
        } else {
            write_atomically(&self.path, svg.as_bytes())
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
