#lang racket/base
;; Integers and their lists, behind curried constants. lists.rules has the same rules.
(require redex/reduction-semantics "search.rkt")
(provide L ⊢ step)

(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (n ::= integer)
  (t ::= x (λ x T t) (t t) n nil cons hd tl plus)
  (v ::= (λ x T t) n nil cons hd tl plus (cons v) ((cons v) v) (plus v))
  (E ::= hole (E t) (v E))
  (T ::= Int List (T → T))
  (Γ ::= ∅ (Γ x T))
  #:binding-forms
  (λ x T t #:refers-to x))

(define-metafunction L
  [(lookup (Γ x T) x) T]
  [(lookup (Γ x_1 T) x_2) (lookup Γ x_2)]
  [(lookup ∅ x) #f])

(define-judgment-form L
  #:mode (⊢ I I O)
  [(where T (lookup Γ x))
   --- T-Var
   (⊢ Γ x T)]
  [(⊢ (Γ x T_1) t T_2)
   --- T-Abs
   (⊢ Γ (λ x T_1 t) (T_1 → T_2))]
  [(⊢ Γ t_1 (T_1 → T_2)) (⊢ Γ t_2 T_1)
   --- T-App
   (⊢ Γ (t_1 t_2) T_2)]
  [--- T-Int (⊢ Γ n Int)]
  [--- T-Nil (⊢ Γ nil List)]
  [--- T-Cons (⊢ Γ cons (Int → (List → List)))]
  [--- T-Hd (⊢ Γ hd (List → Int))]
  [--- T-Tl (⊢ Γ tl (List → List))]
  [--- T-Plus (⊢ Γ plus (Int → (Int → Int)))])

(define step
  (reduction-relation
   L
   (~> ((λ x T t) v) (substitute t x v) E-Beta)
   (~> (hd nil) 0 E-HdNil)
   (~> (hd ((cons v_1) v_2)) v_1 E-HdCons)
   (~> (tl nil) nil E-TlNil)
   (~> (tl ((cons v_1) v_2)) v_2 E-TlCons)
   (~> ((plus n_1) n_2) ,(+ (term n_1) (term n_2)) E-Plus)
   with
   [(--> (in-hole E before) (in-hole E after)) (~> before after)]))

(module+ main
  (search L t v (⊢ ∅ t T) step equal?))
