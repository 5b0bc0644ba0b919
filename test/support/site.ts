export const SITE = `teams: [{ id: 7001, name: Claims }]
skill-groups:
  - { id: 6001, number: 410, name: Claims, route-point: '8005550140' }
  - { id: 6002, number: 411, name: Claims chat, media: chat }
agents:
  - { id: '70012', extension: '41234', first-name: Zoë, login-name: ada@example.com, team: 7001, skill-groups: [6001, 6002] }
  - { id: '70013', extension: '41235', team: 7001, supervisor: true }
  - id: 00417
    extension: 0099
    skill-groups:
      - 6001
ecc-variables: [user.caseId]
`;
