#lang racket/base
;; Algorithmic subtyping, with joins and meets for conditionals. joins.rules has the same rules.
(require redex/reduction-semantics "search.rkt")

(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (t ::= x (λ x T t) (t t) true false (if t t t))
  (v ::= (λ x T t) true false)
  (E ::= hole (E t) (v E) (if E t t))
  (T S ::= Top Bot Bool (T → T))
  (Γ ::= ∅ (Γ x T))
  #:binding-forms
  (λ x T t #:refers-to x))

(define-metafunction L
  [(lookup (Γ x T) x) T]
  [(lookup (Γ x_1 T) x_2) (lookup Γ x_2)]
  [(lookup ∅ x) #f])

(define-metafunction L
  [(join Bot T) T]
  [(join T Bot) T]
  [(join Bool Bool) Bool]
  [(join (S_1 → S_2) (T_1 → T_2)) ((meet S_1 T_1) → (join S_2 T_2))]
  [(join S T) Top])

(define-metafunction L
  [(meet Top T) T]
  [(meet T Top) T]
  [(meet Bool Bool) Bool]
  [(meet (S_1 → S_2) (T_1 → T_2)) ((join S_1 T_1) → (meet S_2 T_2))]
  [(meet S T) Bot])

(define-judgment-form L
  #:mode (<: I I)
  [--- S-Top (<: S Top)]
  [--- S-Bot (<: Bot T)]
  [--- S-Bool (<: Bool Bool)]
  [(<: T_1 S_1) (<: S_2 T_2)
   --- S-Arrow
   (<: (S_1 → S_2) (T_1 → T_2))])

(define-judgment-form L
  #:mode (⊢ I I O)
  [(where T (lookup Γ x))
   --- T-Var
   (⊢ Γ x T)]
  [(⊢ (Γ x T_1) t T_2)
   --- T-Abs
   (⊢ Γ (λ x T_1 t) (T_1 → T_2))]
  [(⊢ Γ t_1 (T_1 → T_2)) (⊢ Γ t_2 S) (<: S T_1)
   --- T-App
   (⊢ Γ (t_1 t_2) T_2)]
  [(⊢ Γ t_1 Bot) (⊢ Γ t_2 S)
   --- T-AppBot
   (⊢ Γ (t_1 t_2) Bot)]
  [--- T-True (⊢ Γ true Bool)]
  [--- T-False (⊢ Γ false Bool)]
  [(⊢ Γ t_1 S) (<: S Bool) (⊢ Γ t_2 T_2) (⊢ Γ t_3 T_3) (where T (join T_2 T_3))
   --- T-If
   (⊢ Γ (if t_1 t_2 t_3) T)])

(define step
  (reduction-relation
   L
   (~> ((λ x T t) v) (substitute t x v) E-Beta)
   (~> (if true t_1 t_2) t_1 E-IfTrue)
   (~> (if false t_1 t_2) t_2 E-IfFalse)
   with
   [(--> (in-hole E before) (in-hole E after)) (~> before after)]))

(module+ main
  (search L t v (⊢ ∅ t T) step (λ (found wanted) (judgment-holds (<: ,found ,wanted)))))
