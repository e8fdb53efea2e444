#lang racket/base
;; Times Redex on lists.rkt and sums.rkt. The argument names the work, and the input is one for
;; warming up and then one to time. It prints processor seconds and a result, as JSON.
(require json racket/match redex/reduction-semantics
         "lists.rkt" (prefix-in sums: "sums.rkt"))

(define (seconds) (/ (current-process-milliseconds) 1000.0))

;; Redex compiles patterns at their first use, which is start-up. It also remembers its answers,
;; so each process times one input, once.
(define (timed work)
  (work (read))
  (define input (read))
  (collect-garbage)
  (define started (seconds))
  (define result (work input))
  (list (- (seconds) started) result))

(define (type-of subject)
  (format "~s" (car (judgment-holds (⊢ ∅ ,subject T) T))))

(define (value-and-steps subject [steps 0])
  (match (apply-reduction-relation step subject)
    ['() (list subject steps)]
    [(list next) (value-and-steps next (+ steps 1))]))

;; The nodes of a term, variables counted and types not.
(define (nodes subject)
  (match subject
    [(or `(λ ,_ ,_ ,t) `(inl ,t ,_) `(inr ,t ,_) `(fst ,t) `(snd ,t)) (+ 1 (nodes t))]
    [(or `(let ,_ ,a ,b) `(pair ,a ,b) `(,a ,b)) (+ 1 (nodes a) (nodes b))]
    [(or `(if ,a ,b ,c) `(case ,a ,_ ,b ,_ ,c)) (+ 1 (nodes a) (nodes b) (nodes c))]
    [_ 1]))

;; The time, nodes and terms up to the last term that was finished within the cap.
(define (generated generate depth cap)
  (random-seed 1)
  (generate 2)
  (collect-garbage)
  (define started (seconds))
  (define result (list cap 0 0))
  (define worker
    (thread
     (λ ()
       (let loop ([total 0] [terms 0])
         (match (generate depth)
           [#f (loop total terms)]
           [(list _ _ subject _)
            (set! result (list (- (seconds) started) (+ total (nodes subject)) (+ terms 1)))
            (loop (cadr result) (caddr result))])))))
  (let wait ()
    (unless (or (sync/timeout 0.05 worker) (> (- (seconds) started) cap))
      (wait)))
  (kill-thread worker)
  result)

(define generators
  (hash "lists" (λ (depth) (generate-term L #:satisfying (⊢ ∅ t T) depth))
        "sums" (λ (depth) (generate-term sums:L #:satisfying (sums:⊢ ∅ t T) depth))))

(module+ main
  (write-json
   (match (current-command-line-arguments)
     [(vector "type") (timed type-of)]
     [(vector "run") (timed (λ (subjects) (map value-and-steps subjects)))]
     [(vector "generate" model depth cap)
      (generated (hash-ref generators model) (string->number depth) (string->number cap))])))
