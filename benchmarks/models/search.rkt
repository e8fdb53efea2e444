#lang racket/base
;; Times each of Redex's generators up to its first counterexample to progress or preservation.
;; A model's arguments are a cap in seconds and a number of seeds. It prints a line of JSON a run.
(require json racket/list redex/reduction-semantics
         (only-in redex/private/generate-term pick-an-index))
(provide search)

(define most-steps 30)

;; The generators take the number of the attempt, and give a term or #f. The index's parameter and
;; depth 5 are as in Redex's own benchmark. Depth 4 finds some mistakes sooner, so both are tried.
(define-syntax-rule (search L t v (⊢ empty term-pattern T) step subtype?)
  (let ([of-size (generate-term L t)]
        [at-index (generate-term L t #:i-th)])
    (define (derived depth)
      (define judgement (generate-term L #:satisfying (⊢ empty term-pattern T) depth))
      (and judgement (caddr judgement)))
    (time-generators
     (list (cons "ad hoc" (λ (n) (of-size (default-attempt-size (+ n 1)) #:attempt-num (+ n 1))))
           (cons "in order" at-index)
           (cons "random index" (λ (n) (at-index (pick-an-index 0.035))))
           (cons "derive 4" (λ (n) (derived 4)))
           (cons "derive 5" (λ (n) (derived 5))))
     (refuter (λ (subject) (judgment-holds (⊢ empty ,subject T) T))
              (redex-match? L v)
              step
              subtype?))))

(define ((refuter types-of value? step subtype?) start)
  (define (breaks? subject type fuel)
    (define nexts (apply-reduction-relation step subject))
    (if (null? nexts)
        (not (value? subject))
        (for/or ([next (in-list nexts)])
          (define kept (for/first ([found (types-of next)] #:when (subtype? found type)) found))
          (or (not kept) (and (> fuel 1) (breaks? next kept (- fuel 1)))))))
  (for/or ([type (in-list (types-of start))])
    (breaks? start type most-steps)))

;; Processor seconds and the counterexample, or #f at the cap. Only the last generator may be cut
;; off within an attempt: a killed thread can leave Redex's hash tables locked for good.
(define (first-counterexample generate refutes? cap last?)
  (define started (current-process-milliseconds))
  (define (seconds) (/ (- (current-process-milliseconds) started) 1000.0))
  (define result #f)
  (define worker
    (thread
     (λ ()
       (with-handlers ([exn:fail? (λ (failure) (set! result failure))])
         (let try ([n 0])
           (define candidate (generate n))
           (cond [(and candidate (refutes? candidate)) (set! result (cons (seconds) candidate))]
                 [(<= (seconds) cap) (try (+ n 1))]))))))
  (let wait ()
    (unless (or (sync/timeout 0.05 worker) (and last? (> (seconds) cap)))
      (wait)))
  (kill-thread worker)
  (when (exn? result) (raise result))
  (and result (<= (car result) cap) result))

(define (time-generators generators refutes?)
  (define-values (cap seeds)
    (apply values (map string->number (vector->list (current-command-line-arguments)))))
  (for ([named (in-list generators)])
    (define-values (name generate) (values (car named) (cdr named)))
    ;; Redex compiles patterns and enumerations at their first use, which is start-up.
    (random-seed 1000000)
    (cond [(generate 0) => refutes?])
    (collect-garbage 'minor)
    (for/and ([seed (in-range (if (equal? name "in order") 1 seeds))])
      (random-seed seed)
      (define found (first-counterexample generate refutes? cap (eq? named (last generators))))
      (write-json (hasheq 'generator name
                          'seconds (if found (car found) (json-null))
                          'term (if found (format "~s" (cdr found)) (json-null))))
      (newline)
      found)))
