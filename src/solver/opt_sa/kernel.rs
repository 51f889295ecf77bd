//! The inner loop of the recurrence: in portable form, and in AVX2 for processors that have it.
//!
//! The portable loop compiles to NEON on 64-bit ARM, where its speed is not measured.

use std::ops::Add;

/// Callers pad their tiles to a multiple of this: eight AVX2 registers.
pub(super) const BLOCK_BYTES: usize = 256;

/// An integer type that rewards are added and compared in.
pub(super) trait Lane: Copy + Ord + Add<Output = Self> + Into<u64> {
    /// No sum may be larger.
    const LIMIT: u64;

    fn narrow(value: u64) -> Self;

    /// [`portable`], by the fastest means that this processor has.
    fn best_of_shifts(best: &mut [Self], window: &[Self], shifts: &[(usize, Self)]);
}

/// `best[b]` becomes the maximum over `shifts` of `window[b + shift] + reward`.
///
/// The innermost loop has no branch and no index, so compilers vectorise it for NEON and SSE2.
pub(super) fn portable<L: Lane>(best: &mut [L], window: &[L], shifts: &[(usize, L)]) {
    const CELLS_IN_CACHE: usize = 1024;
    for (best, from) in best.chunks_mut(CELLS_IN_CACHE).zip((0..).step_by(CELLS_IN_CACHE)) {
        best.fill(L::narrow(0));
        for &(shift, reward) in shifts {
            for (best, &earlier) in best.iter_mut().zip(&window[from + shift..]) {
                *best = (earlier + reward).max(*best);
            }
        }
    }
}

macro_rules! lane {
    ($lane:ty, $limit:expr, $splat:ident, $add:ident, $max:expr) => {
        impl Lane for $lane {
            const LIMIT: u64 = $limit as u64;

            fn narrow(value: u64) -> Self {
                value as Self
            }

            #[allow(unsafe_code, reason = "vector loads and stores, and a call that needs AVX2")]
            fn best_of_shifts(best: &mut [Self], window: &[Self], shifts: &[(usize, Self)]) {
                #[cfg(target_arch = "x86_64")]
                if is_x86_feature_detected!("avx2") {
                    #[allow(
                        clippy::wildcard_imports,
                        reason = "each lane type uses other intrinsics"
                    )]
                    use std::arch::x86_64::*;

                    /// Keeps a block of `best` in registers while every shift passes over it.
                    #[target_feature(enable = "avx2")]
                    fn avx2(best: &mut [$lane], window: &[$lane], shifts: &[(usize, $lane)]) {
                        const BLOCK: usize = BLOCK_BYTES / size_of::<$lane>();
                        type Block = [__m256i; BLOCK_BYTES / size_of::<__m256i>()];
                        let (blocks, rest) = best.as_chunks_mut::<BLOCK>();
                        assert!(rest.is_empty(), "tiles are padded to whole blocks");
                        for (index, block) in blocks.iter_mut().enumerate() {
                            let window = &window[index * BLOCK..];
                            let mut most: Block = [_mm256_setzero_si256(); _];
                            for &(shift, reward) in shifts {
                                let (earlier, reward) =
                                    (&window[shift..shift + BLOCK], $splat(reward.cast_signed()));
                                // SAFETY: `earlier` is as long as a block, and any bits are a valid vector.
                                let earlier =
                                    unsafe { earlier.as_ptr().cast::<Block>().read_unaligned() };
                                for register in 0..most.len() {
                                    most[register] =
                                        $max(most[register], $add(earlier[register], reward));
                                }
                            }
                            // SAFETY: `block` is as long as a block, and any bits are valid integers.
                            unsafe { block.as_mut_ptr().cast::<Block>().write_unaligned(most) };
                        }
                    }

                    // SAFETY: the processor has AVX2.
                    return unsafe { avx2(best, window, shifts) };
                }
                portable(best, window, shifts);
            }
        }
    };
}

lane!(u16, u16::MAX, _mm256_set1_epi16, _mm256_add_epi16, _mm256_max_epu16);
lane!(u32, u32::MAX, _mm256_set1_epi32, _mm256_add_epi32, _mm256_max_epu32);
// AVX2 has no 64-bit maximum, and compares only with sign.
lane!(u64, i64::MAX, _mm256_set1_epi64x, _mm256_add_epi64, |a, b| _mm256_blendv_epi8(
    a,
    b,
    _mm256_cmpgt_epi64(b, a)
));
