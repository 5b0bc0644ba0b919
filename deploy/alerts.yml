groups:
  - name: cti-graphql
    rules:
      - alert: ReplicaDown
        expr: up{job="cti-graphql"} == 0
        for: 1m
        annotations: { summary: A replica does not answer. }
      - alert: NotReady
        expr: max by (peripheral) (cti_graphql_ready) == 0
        for: 1m
        annotations: { summary: No replica of a peripheral is ready. The status query says why. }
      - alert: ModelCorrected
        expr: sum by (peripheral) (increase(cti_graphql_model_corrections_total{during="live"}[1h])) > 0
        annotations: { summary: The gateway has misread this server's events. Send an anonymized trace. }
      - alert: LogLinesDropped
        expr: increase(cti_graphql_log_lines_dropped_total[10m]) > 0
        annotations: { summary: Log and audit lines are being lost. }
      - alert: HistoryNotWritten
        expr: cti_graphql_history_up == 0 or increase(cti_graphql_history_lost_total[10m]) > 0
        for: 1m
        annotations: { summary: Records cannot be stored. The status query says why. }
      - alert: RecordsExpiredUnsent
        expr: increase(cti_graphql_webhook_expired_total[1h]) > 0
        annotations: { summary: Records were deleted before their receiver took them. }
      - alert: WebhookFailing
        expr: cti_graphql_webhook_lag_seconds > 300 or increase(cti_graphql_webhook_refused_total[10m]) > 0
        annotations: { summary: A receiver is behind or refuses messages. The webhooks query says why. }
      - alert: LongWait
        # Set the threshold for your site. An email's wait is longer than a call's, so give such groups their own rule.
        expr: max by (peripheral, skill_group) (cti_graphql_skill_group_longest_wait_seconds) > 120
        for: 1m
        annotations: { summary: A customer has waited for more than two minutes. }
      - alert: QueueFiguresMissing
        expr: min by (peripheral) (cti_graphql_skill_groups_without_figures) > 0
        for: 5m
        annotations: { summary: A watched skill group has no current figures. A long wait there would go unseen. }
