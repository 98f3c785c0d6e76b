"""Four points on the lattice: contact terms, and exchange as a driven leg.

With the legs g of the bispectrum, and Y = (π, σ, P, Q) for P = π̇ + ρσ and Q = σ̇,

    T·Δζ² = (contact + s + t + u)/(16π² g₀² (k₁k₂k₃k₄)^{3/4}),   contact = 2 Im ∫ dη η⁻⁴ V₄

A cubic vertex with two legs on it is a term −D·Y in the Lagrangian. With J = η⁻⁴D, the internal line
W = s⁻³ Σₐ Ūₐ(sη) Uₐ(sη′), and its time ordering W_T,

    channel = 2 Re ∬ [J₁₂*(η) W(η, η′) J₃₄(η′) − J₁₂(η) W_T(η, η′) J₃₄(η′)]

Do the integral over η′ first. Then channel = 2 Im ∫ dη J₁₂·χ, where

    χ(η) = i ∫ dη′ [J₃₄*(η′) W(η′, η) − W_T(η, η′) J₃₄(η′)]

Three facts fix χ without a nested integral.

1. −iW_T is a Green function and W is a free solution. So χ obeys the linear equations, driven by the pair (3, 4):
   η dχ/dη = (A₀ + s²η²A₂)χ − ΩD₃₄, where ω(A, B) = AᵀΩB/x³ is the product that free solutions conserve. The driven
   π̇ is P − ρσ + D_P and the driven σ̇ is Q + D_Q. That gives the contact term from derivatives of the time ordering,
   which we count in its channel.
2. In both terms χ depends on η through U, or through Ū times an integral that falls faster. So it decays below the
   real axis.
3. On the real axis, the two terms at η′ > η add up to a real number. So Im χ = 2 ∫₀^η Im J₃₄ Im W: it is the solution
   driven by Im D₃₄ that starts from nothing at η = 0.

These are the conditions that fix a leg, with a source, and `exchange` solves for χ as `legs` does for a leg.
"""

__all__: list[str] = []
