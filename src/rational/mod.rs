//! Exact arithmetic, in machine words while the values fit.

mod text;

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_integer::Integer;

/// An exact rational number of any size.
///
/// ```
/// use turncoat::Rational;
///
/// let third: Rational = "1/3".parse()?;
/// assert_eq!(&third + &"2.5".parse()?, Rational::new(17, 6));
/// # Ok::<(), turncoat::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms, and `Big` only if `Small` cannot hold it, so equal values look alike.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// Both parts fit an `i64`, so a sum of two products of parts fits an `i128`.
    Small(i64, NonZeroU64),
    Big(Arc<RBig>),
}

impl Rational {
    /// Zero.
    pub const ZERO: Self = Self(Repr::Small(0, NonZeroU64::MIN));
    /// One.
    pub const ONE: Self = Self(Repr::Small(1, NonZeroU64::MIN));

    /// The fraction `numerator / denominator`.
    ///
    /// # Panics
    /// If the denominator is zero.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self::reduce(numerator.into(), denominator.into())
    }

    /// The nearest integer. A half rounds up.
    #[must_use]
    pub fn round(&self) -> Self {
        (self + &Self::new(1, 2)).floor()
    }

    /// The greatest integer that is not above this number.
    #[must_use]
    pub fn floor(&self) -> Self {
        match self.0 {
            Repr::Small(top, bottom) => top.div_euclid(bottom.get().cast_signed()).into(),
            Repr::Big(ref big) => Self::from_big(big.floor().into()),
        }
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(top, NonZeroU64::MIN) => Some(top),
            _ => None,
        }
    }

    /// A floating-point approximation, for plots.
    pub fn to_f64(&self) -> f64 {
        match self.0 {
            Repr::Small(top, bottom) => top as f64 / bottom.get() as f64,
            Repr::Big(ref big) => big.to_f64().value(),
        }
    }

    /// The mean of `values`, or `None` if there are none.
    pub fn mean<'a>(values: impl Iterator<Item = &'a Self> + Clone) -> Option<Self> {
        let first = values.clone().next()?;
        if values.clone().all(|value| value == first) {
            return Some(first.clone());
        }
        Some(Self::small_mean(values.clone()).unwrap_or_else(|| {
            let count = RBig::from(values.clone().count());
            Self::from_big(values.fold(RBig::ZERO, |sum, value| sum + value.big()) / count)
        }))
    }

    /// Compares `self - other` with `gap`. It is faster than subtracting, which must reduce.
    #[inline]
    pub fn cmp_difference(&self, other: &Self, gap: &Self) -> Ordering {
        if let (Some((a, b)), Some((c, d)), Some((e, f))) =
            (self.small(), other.small(), gap.small())
        {
            // With parts below 2^41, a product of three cannot overflow.
            if (a.abs() | b | c.abs() | d | e.abs() | f) >> 41 == 0 {
                let difference = (a * d).wrapping_sub(c * b);
                return difference.wrapping_mul(f).cmp(&(b * d).wrapping_mul(e));
            }
        }
        (self - other).cmp(gap)
    }

    fn small_mean<'a>(values: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let (mut sum, mut common, mut count) = (0_i128, 1_u64, 0_u64);
        for value in values {
            let Repr::Small(top, bottom) = value.0 else { return None };
            let shared = gcd(common, bottom.get());
            let widen = bottom.get() / shared;
            let term = i128::from(top).checked_mul((common / shared).into())?;
            sum = sum.checked_mul(widen.into())?.checked_add(term)?;
            common = common.checked_mul(widen)?;
            count += 1;
        }
        Some(Self::reduce(sum, common.checked_mul(count)?.into()))
    }

    #[inline]
    fn small(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small(top, bottom) => Some((top.into(), bottom.get().cast_signed().into())),
            Repr::Big(_) => None,
        }
    }

    fn big(&self) -> RBig {
        match self.0 {
            Repr::Small(top, bottom) => RBig::from_parts(top.into(), bottom.get().into()),
            Repr::Big(ref big) => RBig::clone(big),
        }
    }

    fn reduce(top: i128, bottom: i128) -> Self {
        assert!(bottom != 0, "a rational's denominator is zero");
        if let (Ok(top), Ok(bottom @ 1..)) = (i64::try_from(top), i64::try_from(bottom)) {
            let shared = gcd(top.unsigned_abs(), bottom.cast_unsigned());
            if let Some(bottom) = NonZeroU64::new(bottom.cast_unsigned() / shared) {
                return Self(Repr::Small(top / shared.cast_signed(), bottom));
            }
        }
        let top = IBig::from(top) * IBig::from(bottom.signum());
        Self::from_big(RBig::from_parts(top, UBig::from(bottom.unsigned_abs())))
    }

    fn from_big(big: RBig) -> Self {
        let top = i64::try_from(big.numerator()).ok();
        let bottom = i64::try_from(big.denominator()).ok();
        match top.zip(bottom.and_then(|bottom| NonZeroU64::new(bottom.cast_unsigned()))) {
            Some((top, bottom)) => Self(Repr::Small(top, bottom)),
            None => Self(Repr::Big(Arc::new(big))),
        }
    }
}

/// `b` is not zero. Denominators tend to be a small number times a power of two, so one division
/// by the odd part leaves little to do.
fn gcd(a: u64, b: u64) -> u64 {
    let odd = b >> b.trailing_zeros();
    (a % odd).gcd(&odd) << (a | b).trailing_zeros()
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Self {
        Self(Repr::Small(integer, NonZeroU64::MIN))
    }
}

impl From<i32> for Rational {
    fn from(integer: i32) -> Self {
        i64::from(integer).into()
    }
}

impl From<usize> for Rational {
    fn from(count: usize) -> Self {
        i64::try_from(count).map_or_else(|_| Self::from_big(count.into()), Self::from)
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => cmp_big(self, other),
        }
    }
}

#[cold]
fn cmp_big(left: &Rational, right: &Rational) -> Ordering {
    match (&left.0, &right.0) {
        (Repr::Big(left), Repr::Big(right)) => left.cmp(right),
        _ => left.big().cmp(&right.big()),
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $fraction:expr) => {
        impl $name for &Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                match (self.small(), other.small()) {
                    (Some(($a, $b)), Some(($c, $d))) => {
                        let (top, bottom) = $fraction;
                        Rational::reduce(top, bottom)
                    }
                    _ => Rational::from_big(self.big().$method(other.big())),
                }
            }
        }

        impl $name for Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| (a * d + c * b, b * d));
operator!(Sub, sub, |a, b, c, d| (a * d - c * b, b * d));
operator!(Mul, mul, |a, b, c, d| (a * c, b * d));
operator!(Div, div, |a, b, c, d| (a * d, b * c));

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}
