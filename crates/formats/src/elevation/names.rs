//! Tells from a file's name which layer of a survey it holds.
//!
//! A download often holds masks, error estimates and pictures beside its heights, in the same
//! format and on the same grid. Only their names tell them apart.

use std::path::Path;

/// What agencies and terrain editors call heights, in several languages.
const HEIGHTS: &[&str] = &[
    "dem",
    "dtm",
    "dsm",
    "dgm",
    "dom",
    "dhm",
    "dmr",
    "dmp",
    "dmt",
    "mnt",
    "mns",
    "mde",
    "mdt",
    "mds",
    "nmt",
    "elev",
    "elevation",
    "height",
    "heights",
    "heightmap",
    "heightfield",
    "altitude",
    "bathy",
    "bathymetry",
];

/// What they call their other layers.
const OTHERS: &[&str] = &[
    // Quality: ALOS, ASTER, Copernicus, TanDEM-X, ArcticDEM, GEBCO and ETOPO.
    "msk",
    "mask",
    "masks",
    "stk",
    "num",
    "qa",
    "att",
    "edm",
    "flm",
    "hem",
    "wbm",
    "acm",
    "amp",
    "cov",
    "lsm",
    "wam",
    "auxfiles",
    "count",
    "mad",
    "matchtag",
    "bitmask",
    "datamask",
    "mindate",
    "maxdate",
    "tid",
    "sid",
    "std",
    "stdev",
    "err",
    "error",
    "uncertainty",
    "quality",
    "confidence",
    "density",
    "geoid",
    "watermask",
    // Derived from the heights.
    "slope",
    "aspect",
    "hillshade",
    "hs",
    "shade",
    "shaded",
    "shading",
    "curvature",
    "roughness",
    "tpi",
    "tri",
    "twi",
    "chm",
    "ndsm",
    "ndom",
    "canopy",
    "diff",
    "difference",
    "flow",
    "flowdir",
    "accumulation",
    "wear",
    "deposits",
    "normal",
    "normals",
    "normalmap",
    "ao",
    "splat",
    "splatmap",
    // Pictures.
    "ortho",
    "orthophoto",
    "orthomosaic",
    "aerial",
    "satellite",
    "imagery",
    "intensity",
    "ndvi",
    "landcover",
    "landuse",
    "color",
    "colour",
    "colormap",
    "albedo",
    "diffuse",
    "texture",
    "preview",
    "browse",
    "ql",
    "quicklook",
    "thumbnail",
];

/// The words of a path that say what its file holds.
#[derive(PartialEq)]
pub struct LayerName(Vec<&'static str>);

impl LayerName {
    pub fn of(path: &Path) -> Self {
        let text = spaced(&path.with_extension("").to_string_lossy());
        // Letters straight after digits are a square of a map grid, as in `18NUM`.
        let words = text.split(|it: char| !it.is_alphanumeric());
        let words = words.map(|word| word.split(|it: char| it.is_numeric()).next().unwrap_or(word));
        let known = |word| HEIGHTS.iter().chain(OTHERS).copied().find(|known| *known == word);
        Self(words.filter_map(known).collect())
    }

    /// Without the words that `other` has too, such as a common folder or a place like North Slope.
    pub fn without(&self, other: &Self) -> Self {
        let mut words = self.0.clone();
        for word in &other.0 {
            words.iter().position(|own| own == word).map(|at| words.remove(at));
        }
        Self(words)
    }

    pub fn says_heights(&self) -> bool {
        self.0.iter().any(|word| HEIGHTS.contains(word))
    }

    pub fn says_other_layer(&self) -> bool {
        self.0.iter().any(|word| OTHERS.contains(word))
    }

    pub fn says_no_heights(&self) -> bool {
        self.says_other_layer() && !self.says_heights()
    }

    /// Whether this names another kind of layer, and `other` is likelier to hold the heights.
    pub fn is_layer_of(&self, other: &Self) -> bool {
        let (own, theirs) = (self.without(other), other.without(self));
        let outranked = theirs.says_heights() && !own.says_heights();
        own.says_other_layer() && (outranked || !theirs.says_other_layer())
    }

    /// Whether it has all the words of `other` that name another kind of layer.
    pub fn includes_layer(&self, other: &Self) -> bool {
        !other.without(self).says_other_layer()
    }
}

/// In lower case, with the words of `HeightMap` apart.
fn spaced(name: &str) -> String {
    let before = " ".chars().chain(name.chars());
    let signs = before.zip(name.chars()).flat_map(|(before, sign)| {
        let gap = (before.is_lowercase() && sign.is_uppercase()).then_some(' ');
        gap.into_iter().chain(sign.to_lowercase())
    });
    signs.collect()
}
