;; Checks a JSON value and gives the position after it, looking at 16 bytes of a string at once. It gives -1 for every
;; error, and for what it leaves to the scanner: exponents, deep nesting, and white space other than one space after a
;; colon or a comma. A zero stands after the message and no token may hold one, so no loop tests for the end.
(module
  ;; From the first escape or byte beyond ASCII in a string, to the position after that string or -1.
  (import "json" "skipRichText" (func $skipRichText (param i32) (result i32)))
  (memory (export "memory") 17)

  (func $skipDigits (param $at i32) (result i32)
    (loop $digit
      (if (i32.lt_u (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30 (; 0 ;))) (i32.const 10))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $digit))))
    (local.get $at))

  ;; An exponent is not passed, and so fails as what follows the number.
  (func $skipNumber (param $first i32) (result i32)
    (local $point i32) (local $end i32)
    (local.set $first (i32.add (local.get $first) (i32.eq (i32.load8_u (local.get $first)) (i32.const 0x2d (; - ;)))))
    ;; No digit may follow a leading zero.
    (local.set $end (local.tee $point
      (if (result i32) (i32.eq (i32.load8_u (local.get $first)) (i32.const 0x30 (; 0 ;)))
        (then (i32.add (local.get $first) (i32.const 1)))
        (else (call $skipDigits (local.get $first))))))
    (if (i32.eq (local.get $point) (local.get $first)) (then (return (i32.const -1))))
    (if (i32.eq (i32.load8_u (local.get $point)) (i32.const 0x2e (; . ;)))
      (then
        (local.set $end (call $skipDigits (i32.add (local.get $point) (i32.const 1))))
        (if (i32.eq (i32.sub (local.get $end) (local.get $point)) (i32.const 1)) (then (return (i32.const -1))))))
    (select (local.get $end) (i32.const -1) (i32.le_u (i32.sub (local.get $end) (local.get $first)) (i32.const 32))))

  (func $skipName (param $at i32) (result i32)
    (local $word i32)
    (local.set $word (i32.load (local.get $at)))
    (if (i32.or (i32.eq (local.get $word) (i32.const 0x6c6c756e (; null ;)))
                (i32.eq (local.get $word) (i32.const 0x65757274 (; true ;))))
      (then (return (i32.add (local.get $at) (i32.const 4)))))
    (select (i32.add (local.get $at) (i32.const 5)) (i32.const -1)
      (i32.and (i32.eq (local.get $word) (i32.const 0x736c6166 (; fals ;)))
               (i32.eq (i32.load8_u offset=4 (local.get $at)) (i32.const 0x65 (; e ;))))))

  ;; The value at $at is an object or an array.
  (func (export "skip") (param $at i32) (result i32)
    ;; A 1, and after it a bit for each open bracket, which is set for an object.
    (local $levels i32)
    (local $isAtKey i32) (local $byte i32) (local $bytes v128) (local $marks i32)
    (local.set $levels (i32.const 1))
    (block $giveUp
      (loop $token
        (local.set $byte (i32.load8_u (local.get $at)))
        (block $afterSeparator
          (block $afterValue
            (if (i32.eq (local.get $byte) (i32.const 0x22 (; " ;)))
              (then
                (local.set $at (i32.add (local.get $at) (i32.const 1)))
                (loop $plainText
                  (local.set $bytes (v128.load (local.get $at)))
                  ;; Taken as signed, the bytes beyond ASCII are below a space too.
                  (local.set $marks (i8x16.bitmask
                    (v128.or (i8x16.lt_s (local.get $bytes) (i8x16.splat (i32.const 0x20)))
                      (v128.or (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x22 (; " ;))))
                               (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 0x5c (; \ ;))))))))
                  (if (i32.eqz (local.get $marks))
                    (then
                      (local.set $at (i32.add (local.get $at) (i32.const 16)))
                      (br $plainText))))
                (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $marks))))
                (local.set $at
                  (if (result i32) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x22 (; " ;)))
                    (then (i32.add (local.get $at) (i32.const 1)))
                    (else (call $skipRichText (local.get $at)))))
                (br_if $afterValue (i32.eqz (local.get $isAtKey)))
                (br_if $giveUp (i32.lt_s (local.get $at) (i32.const 0)))
                (br_if $giveUp (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x3a (; : ;))))
                (local.set $at (i32.add (local.get $at) (i32.const 1)))
                (local.set $isAtKey (i32.const 0))
                (br $afterSeparator)))
            (br_if $giveUp (local.get $isAtKey))

            ;; The two opening brackets differ in one bit, and each lies two below its closing one.
            (if (i32.eq (i32.or (local.get $byte) (i32.const 0x20)) (i32.const 0x7b (; { ;)))
              (then
                (local.set $at (i32.add (local.get $at) (i32.const 1)))
                (if (i32.eq (i32.load8_u (local.get $at)) (i32.add (local.get $byte) (i32.const 2)))
                  (then
                    (local.set $at (i32.add (local.get $at) (i32.const 1)))
                    (br $afterValue)))
                (br_if $giveUp (i32.ge_u (local.get $levels) (i32.const 0x40000000)))
                (local.set $isAtKey (i32.eq (local.get $byte) (i32.const 0x7b (; { ;))))
                (local.set $levels (i32.or (i32.shl (local.get $levels) (i32.const 1)) (local.get $isAtKey)))
                (br $token)))

            (local.set $at
              (if (result i32) (i32.le_u (local.get $byte) (i32.const 0x39 (; 9 ;)))
                (then (call $skipNumber (local.get $at)))
                (else (call $skipName (local.get $at))))))

          (br_if $giveUp (i32.lt_s (local.get $at) (i32.const 0)))
          (loop $closing
            (if (i32.eq (local.get $levels) (i32.const 1)) (then (return (local.get $at))))
            (local.set $isAtKey (i32.and (local.get $levels) (i32.const 1)))
            (local.set $byte (i32.load8_u (local.get $at)))
            (local.set $at (i32.add (local.get $at) (i32.const 1)))
            (br_if $afterSeparator (i32.eq (local.get $byte) (i32.const 0x2c (; , ;))))
            (br_if $giveUp (i32.ne (local.get $byte)
              (select (i32.const 0x7d (; } ;)) (i32.const 0x5d (; ] ;)) (local.get $isAtKey))))
            (local.set $levels (i32.shr_u (local.get $levels) (i32.const 1)))
            (br $closing)))

        (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x20))
          (then (local.set $at (i32.add (local.get $at) (i32.const 1)))))
        (br $token)))
    (i32.const -1)))
