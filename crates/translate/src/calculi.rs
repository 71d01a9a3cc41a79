//! The one list of the typed calculi. Routes, `lab` and the generators all take theirs from it.

use retype_db::CalculusId;

use crate::EdgeId;

/// Calls the macro `$then` with `"feature": crate::Calculus => module::Edge,` for each typed calculus,
/// where the edge is its erasure. Another crate finds that calculus in [`calculi`](crate::calculi).
#[macro_export]
macro_rules! typed_calculi {
    ($then:ident) => {
        $then! {
            "emlf": retype_emlf::Emlf => any_lam::AnyToLam,
            "imlf": retype_imlf::Imlf => any_lam::AnyToLam,
            "xmlf": retype_xmlf::Xmlf => any_lam::AnyToLam,
            "fc": retype_fc::Fc => any_lam::AnyToLam,
            "fip": retype_fip::Fip => any_lam::AnyToLam,
            "fil": retype_fil::Fil => any_lam::AnyToLam,
            "fcc": retype_fcc::Fcc => constraints_lam::ConstraintsToLam,
            "fth": retype_fth::Fth => constraints_lam::ConstraintsToLam,
            "fsub": retype_fsub::Fsub => any_lam::AnyToLam,
            "mlsub": retype_mlsub::Mlsub => any_lam::AnyToLam,
            "system-f": retype_system_f::SystemF => any_lam::AnyToLam,
        }
    };
}

macro_rules! register {
    ($($feature:literal: $krate:ident::$calculus:ident => $module:ident::$edge:ident,)*) => {
        $(
            #[cfg(feature = $feature)]
            pub use $krate::$calculus;
        )*

        /// Every calculus that is compiled in.
        pub const CALCULI: &[CalculusId] = &[
            $(
                #[cfg(feature = $feature)]
                $krate::CALCULUS,
            )*
            retype_lambda::CALCULUS,
        ];

        /// The edge from each typed calculus to the untyped one.
        pub(crate) const ERASURES: &[EdgeId] = &[
            $(
                #[cfg(feature = $feature)]
                EdgeId::of::<crate::edges::$module::$edge<$calculus>>(),
            )*
        ];
    };
}

typed_calculi!(register);
