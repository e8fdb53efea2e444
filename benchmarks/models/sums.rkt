#lang racket/base
;; Sums, pairs, let and booleans. sums.rules has the same rules.
(require redex/reduction-semantics "search.rkt")
(provide L ⊢ step)

(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (t ::= x true false (if t t t) (let x t t)
     (pair t t) (fst t) (snd t) (inl t T) (inr t T) (case t x t x t))
  (v ::= true false (pair v v) (inl v T) (inr v T))
  (E ::= hole (if E t t) (let x E t) (pair E t) (pair v E) (fst E) (snd E)
     (inl E T) (inr E T) (case E x t x t))
  (T ::= Bool (T × T) (T + T))
  (Γ ::= ∅ (Γ x T))
  #:binding-forms
  (let x t_1 t_2 #:refers-to x)
  (case t x_1 t_1 #:refers-to x_1 x_2 t_2 #:refers-to x_2))

(define-metafunction L
  [(lookup (Γ x T) x) T]
  [(lookup (Γ x_1 T) x_2) (lookup Γ x_2)]
  [(lookup ∅ x) #f])

(define-judgment-form L
  #:mode (⊢ I I O)
  [(where T (lookup Γ x))
   --- T-Var
   (⊢ Γ x T)]
  [--- T-True (⊢ Γ true Bool)]
  [--- T-False (⊢ Γ false Bool)]
  [(⊢ Γ t_1 Bool) (⊢ Γ t_2 T) (⊢ Γ t_3 T)
   --- T-If
   (⊢ Γ (if t_1 t_2 t_3) T)]
  [(⊢ Γ t_1 T_1) (⊢ (Γ x T_1) t_2 T_2)
   --- T-Let
   (⊢ Γ (let x t_1 t_2) T_2)]
  [(⊢ Γ t_1 T_1) (⊢ Γ t_2 T_2)
   --- T-Pair
   (⊢ Γ (pair t_1 t_2) (T_1 × T_2))]
  [(⊢ Γ t (T_1 × T_2))
   --- T-Fst
   (⊢ Γ (fst t) T_1)]
  [(⊢ Γ t (T_1 × T_2))
   --- T-Snd
   (⊢ Γ (snd t) T_2)]
  [(⊢ Γ t T_1)
   --- T-Inl
   (⊢ Γ (inl t (T_1 + T_2)) (T_1 + T_2))]
  [(⊢ Γ t T_2)
   --- T-Inr
   (⊢ Γ (inr t (T_1 + T_2)) (T_1 + T_2))]
  [(⊢ Γ t (T_1 + T_2)) (⊢ (Γ x_1 T_1) t_1 T) (⊢ (Γ x_2 T_2) t_2 T)
   --- T-Case
   (⊢ Γ (case t x_1 t_1 x_2 t_2) T)])

(define step
  (reduction-relation
   L
   (~> (if true t_1 t_2) t_1 E-IfTrue)
   (~> (if false t_1 t_2) t_2 E-IfFalse)
   (~> (let x v t) (substitute t x v) E-Let)
   (~> (fst (pair v_1 v_2)) v_1 E-Fst)
   (~> (snd (pair v_1 v_2)) v_2 E-Snd)
   (~> (case (inl v T) x_1 t_1 x_2 t_2) (substitute t_1 x_1 v) E-CaseInl)
   (~> (case (inr v T) x_1 t_1 x_2 t_2) (substitute t_2 x_2 v) E-CaseInr)
   with
   [(--> (in-hole E before) (in-hole E after)) (~> before after)]))

(module+ main
  (search L t v (⊢ ∅ t T) step equal?))
