-- Every reported distribution, as the firm's earlier rows show it to be: a return of capital that is the regular
-- payment is a dividend, and a stale declaration date is no date.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, source, file, row, security_id, ticker, link, declaration_date, ex_date, pay_date
-- carries: amount, kind, frequency, code, known_on, due_on, file_rank, is_vouched, is_capital, fault
-- has_stale_date BOOLEAN Whether the reported declaration date is not believed, and so is left empty
SELECT
    payment_id, source, file, row, security_id, ticker, link, ex_date, pay_date, amount, frequency, code, due_on,
    file_rank, is_vouched, is_capital,
    coalesce(is_stale, false) AS has_stale_date,
    if(is_stale, NULL, declaration_date) AS declaration_date,
    if(is_stale, ex_date, known_on) AS known_on,
    if(is_dividend, 'unflagged', kind) AS kind,
    CASE
        WHEN fault NOT NULL AND is_dividend IS NOT true THEN fault
        WHEN is_stale AND ex_date >= (SELECT least(ex_dates_set_aside_from, last_day + 31) FROM sample_rules) THEN 'not_yet_ex'
    END AS fault
FROM linked_payments
LEFT JOIN capital_payments USING (payment_id)
LEFT JOIN early_declarations USING (payment_id)
