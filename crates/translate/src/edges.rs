//! One module for each translation.

#[cfg(all(feature = "emlf", feature = "xmlf"))]
pub(crate) mod emlf_xmlf;
pub(crate) mod erasure;
#[cfg(all(feature = "system-f", feature = "xmlf"))]
pub(crate) mod f_xmlf;
#[cfg(all(feature = "fc", feature = "system-f"))]
pub(crate) mod fc_f;
pub(crate) mod simplify;
#[cfg(all(feature = "xmlf", feature = "fc"))]
pub(crate) mod xmlf_fc;

#[cfg(all(feature = "xmlf", feature = "fc"))]
pub use xmlf_fc::literal_xmlf_to_fc;
