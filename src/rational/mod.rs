//! Exact arithmetic, in machine words while the values fit.

mod text;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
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
#[derive(Clone, Eq)]
enum Repr {
    /// Both parts fit an `i64`, so a sum of two products of parts fits an `i128`.
    Small(i64, NonZeroU64),
    Big(Arc<RBig>),
}

impl PartialEq for Repr {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        #[cold]
        fn eq_big(left: &RBig, right: &RBig) -> bool {
            left == right
        }
        match (self, other) {
            (Self::Small(a, b), Self::Small(c, d)) => a == c && b == d,
            (Self::Big(left), Self::Big(right)) => eq_big(left, right),
            _ => false,
        }
    }
}

impl Hash for Repr {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Small(top, bottom) => (bottom.get(), top).hash(hasher),
            Self::Big(big) => (0_u64, big).hash(hasher),
        }
    }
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
        match self.0 {
            Repr::Small(top, bottom) => {
                let bottom = bottom.get().cast_signed();
                let remainder = top.rem_euclid(bottom);
                (top.div_euclid(bottom) + i64::from(remainder >= bottom - remainder)).into()
            }
            Repr::Big(_) => (self + &Self::new(1, 2)).floor(),
        }
    }

    /// The greatest integer that is not above this number.
    #[must_use]
    pub fn floor(&self) -> Self {
        match self.0 {
            Repr::Small(top, bottom) => top.div_euclid(bottom.get().cast_signed()).into(),
            Repr::Big(ref big) => Self::from_big(big.floor().into()),
        }
    }

    /// The greatest multiple of a positive `unit` that is not above this number.
    ///
    /// # Panics
    /// If the unit is zero.
    #[must_use]
    pub fn round_down_to(&self, unit: &Self) -> Self {
        let in_words = || {
            let (&Repr::Small(a, b), &Repr::Small(c @ 1.., d)) = (&self.0, &unit.0) else {
                return None;
            };
            let [b, d] = [b, d].map(|it| it.get().cast_signed());
            Some(Self::new(a.checked_mul(d)?.div_euclid(b.checked_mul(c)?).checked_mul(c)?, d))
        };
        in_words().unwrap_or_else(|| &(self / unit).floor() * unit)
    }

    /// Whether this is a whole number of times a positive `unit`.
    ///
    /// # Panics
    /// If the unit is zero.
    #[inline]
    pub fn is_multiple_of(&self, unit: &Self) -> bool {
        match (&self.0, &unit.0) {
            // Both are in lowest terms.
            (&Repr::Small(a, b), &Repr::Small(c @ 1.., d)) => a % c == 0 && d.get() % b == 0,
            _ => self.round_down_to(unit) == *self,
        }
    }

    /// The denominator in lowest terms, which is positive.
    #[must_use]
    pub fn denominator(&self) -> Self {
        match self.0 {
            Repr::Small(_, bottom) => bottom.get().cast_signed().into(),
            Repr::Big(ref big) => Self::from_big(big.denominator().clone().into()),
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
        Self::weighted_mean(values.map(|value| (value, 1)))
    }

    /// The mean of a multiset, given as each value with its number of copies.
    pub fn weighted_mean<'a>(
        values: impl Iterator<Item = (&'a Self, usize)> + Clone,
    ) -> Option<Self> {
        let mut values = values.filter(|&(_, copies)| copies > 0);
        let all = values.clone();
        let (first, _) = values.next()?;
        if values.all(|(value, _)| value == first) {
            return Some(first.clone());
        }
        Some(Self::small_mean(all.clone()).unwrap_or_else(|| {
            let (sum, count) =
                all.fold((RBig::ZERO, RBig::ZERO), |(sum, count), (value, copies)| {
                    (sum + value.big() * RBig::from(copies), count + RBig::from(copies))
                });
            Self::from_big(sum / count)
        }))
    }

    /// Compares `self - other` with `gap`. It is faster than subtracting, which must reduce.
    #[inline(always)]
    pub fn cmp_difference(&self, other: &Self, gap: &Self) -> Ordering {
        if let (&Repr::Small(a, b), &Repr::Small(c, d), &Repr::Small(e, f)) =
            (&self.0, &other.0, &gap.0)
            && (a.unsigned_abs() | c.unsigned_abs() | e.unsigned_abs() | (b | d | f).get()) >> 31
                == 0
        {
            // With parts below 2^31, two factors fit an `i64` and three fit an `i128`.
            let [b, d, f] = [b.get(), d.get(), f.get()].map(u64::cast_signed);
            let difference = a.wrapping_mul(d).wrapping_sub(c.wrapping_mul(b));
            let widen = |left: i64, right: i64| i128::from(left).wrapping_mul(right.into());
            return widen(difference, f).cmp(&widen(b.wrapping_mul(d), e));
        }
        self.cmp_wide_difference(other, gap)
    }

    #[cold]
    fn cmp_wide_difference(&self, other: &Self, gap: &Self) -> Ordering {
        (self - other).cmp(gap)
    }

    fn small_mean<'a>(values: impl Iterator<Item = (&'a Self, usize)>) -> Option<Self> {
        let (mut sum, mut common, mut count) = (0_i64, 1_i64, 0_i64);
        for (value, copies) in values {
            let Repr::Small(mut top, bottom) = value.0 else { return None };
            let (bottom, copies) = (bottom.get().cast_signed(), i64::try_from(copies).ok()?);
            if count == 0 {
                common = bottom;
            } else if bottom != common {
                let shared = gcd(common.cast_unsigned(), bottom.cast_unsigned()).cast_signed();
                top = top.checked_mul(common / shared)?;
                sum = sum.checked_mul(bottom / shared)?;
                common = common.checked_mul(bottom / shared)?;
            }
            sum = sum.checked_add(top.checked_mul(copies)?)?;
            count = count.checked_add(copies)?;
        }
        Some(Self::new(sum, common.checked_mul(count)?))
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
            if bottom == 1 {
                return top.into();
            }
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
            (Some((a, b)), Some((c, d))) => a.wrapping_mul(d).cmp(&c.wrapping_mul(b)),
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
